// What `git diff --unified=0` writes. Lines are bytes, which are held as Latin-1.

import { decodeText } from "../../base/text.js";

/** Both ends are in a range. One that is empty, with `last` below `first`, lies between those two lines. */
type Range = [first: number, last: number];

export interface FileDiff {
  /** From the top of the repository. Undefined for a file that is new, or for one that is gone. */
  oldPath: string | undefined;
  newPath: string | undefined;
  /** A range in each for every hunk. */
  oldLines: Range[];
  newLines: Range[];
  isBinary: boolean;
}

const ESCAPES: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

export function readDiff(bytes: Buffer): FileDiff[] {
  const diffs: FileDiff[] = [];
  let isInHeader = false;
  for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
    end = bytes.indexOf("\n", start);
    if (end < 0) end = bytes.length;
    // Every line of a hunk's text starts with one of these.
    if (!isInHeader && "+- \\".includes(String.fromCharCode(bytes[start]))) continue;
    const line = bytes.toString("latin1", start, end);
    const diff = diffs.at(-1);
    if (line.startsWith("diff --git ")) {
      diffs.push({ oldPath: undefined, newPath: undefined, oldLines: [], newLines: [], isBinary: false });
      isInHeader = true;
    } else if (diff && line.startsWith("@@ ")) {
      const [, oldStart, oldLength, newStart, newLength] = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))?/.exec(line) ?? [];
      diff.oldLines.push(rangeOf(oldStart, oldLength));
      diff.newLines.push(rangeOf(newStart, newLength));
      isInHeader = false;
    } else if (diff && isInHeader) readHeader(diff, line);
  }
  return diffs;
}

function readHeader(diff: FileDiff, line: string): void {
  const [, key, name] = /^(---|\+\+\+|rename from|rename to) (.*?)\t?$/s.exec(line) ?? [];
  const binary = /^Binary files .* and ("?b\/.*) differ$/s.exec(line)?.[1];
  if (key === "---") diff.oldPath = withoutPrefix(name);
  else if (key === "+++" || binary) diff.newPath = withoutPrefix(binary ?? name);
  else if (key === "rename from") diff.oldPath = unquoted(name);
  else if (key === "rename to") diff.newPath = unquoted(name);
  diff.isBinary ||= binary !== undefined;
}

function rangeOf(start: string, length = "1"): Range {
  return length === "0" ? [Number(start) + 1, Number(start)] : [Number(start), Number(start) + Number(length) - 1];
}

function withoutPrefix(name: string): string | undefined {
  return name === "/dev/null" ? undefined : unquoted(name).slice("a/".length);
}

/** A name with unusual bytes is written as a C string. */
function unquoted(name: string): string {
  const bytes = name.startsWith('"')
    ? name
        .slice(1, -1)
        .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
          code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
        )
    : name;
  return decodeText(Buffer.from(bytes, "latin1"));
}
