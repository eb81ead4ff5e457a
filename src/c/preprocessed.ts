// A preprocessor's output: the tokens, and what its line markers, pragmas and macro definitions say about them.

import { decodeText } from "../base/text.js";
import { DIRECTIVE, type Tokens, tokenize } from "./lexer.js";
import { MacroTable } from "./macros.js";

export interface SourceFile {
  /** As the preprocessor spelled it. */
  name: string;
  isSystem: boolean;
}

export interface Directive {
  kind: "marker" | "macro" | "pragma" | "other";
  /** The token that comes next. */
  before: number;
  start: number;
  end: number;
}

/** Its `lines` are those of the sources, and directives are not among its tokens. */
export interface Preprocessed extends Tokens {
  /** By token, a place in `files`. */
  fileOf: Int32Array;
  files: SourceFile[];
  directives: Directive[];
  macros: MacroTable;
}

/** The first marker names the unit's own source. */
export const MAIN_FILE = 1;

export const LINE_MARKER: RegExp = /^#\s*(?:line\s+)?(\d+)(?:\s+("(?:\\.|[^"])*"))?(.*)/s;

export function readPreprocessed(text: string): Preprocessed {
  const all = tokenize(text);
  const { words, kinds, starts, ends, lines } = all;
  const fileOf = new Int32Array(all.length + 1);
  const files: SourceFile[] = [{ name: "", isSystem: false }];
  const numbers = new Map<string, number>();
  const directives: Directive[] = [];
  const macros = new MacroTable();
  let [length, file, lineShift] = [0, 0, 0];

  const follow = ([, line, quoted, flags]: string[], ownLine: number): void => {
    lineShift = Number(line) - ownLine - 1;
    if (quoted === undefined) return;
    // Only the first marker tells: GCC also flags the stretches of a user's file that come from a system's macro.
    file = numbers.get(quoted) ?? files.push({ name: unquoted(quoted), isSystem: flags.includes("3") }) - 1;
    numbers.set(quoted, file);
  };
  const take = (index: number): Directive["kind"] => {
    const line = text.slice(starts[index], ends[index]);
    if (macros.note(line, length)) return "macro";
    const marker = LINE_MARKER.exec(line);
    if (marker) follow(marker, lines[index]);
    return marker ? "marker" : /^#\s*pragma\b/.test(line) ? "pragma" : "other";
  };

  for (let index = 0; index <= all.length; index++) {
    if (kinds[index] === DIRECTIVE) {
      directives.push({ kind: take(index), before: length, start: starts[index], end: ends[index] });
      continue;
    }
    words[length] = words[index];
    kinds[length] = kinds[index];
    starts[length] = starts[index];
    ends[length] = ends[index];
    lines[length] = lines[index] + lineShift;
    fileOf[length++] = file;
  }
  words.length = length;
  return { text, length: length - 1, words, kinds, starts, ends, lines, fileOf, files, directives, macros };
}

/** The words after `#pragma`, by the token that comes next. */
export function pragmasOf({ text, directives }: Preprocessed): Map<number, string[]> {
  const pragmas = new Map<number, string[]>();
  for (const { kind, before, start, end } of directives)
    if (kind === "pragma")
      pragmas.set(before, [...(pragmas.get(before) ?? []), text.slice(start, end).replace(/^#\s*pragma\s*/, "")]);
  return pragmas;
}

function unquoted(quoted: string): string {
  const bytes = quoted
    .slice(1, -1)
    .replace(/\\([0-7]{1,3}|.)/gs, (_, escaped: string) =>
      /\d/.test(escaped)
        ? String.fromCharCode(Number.parseInt(escaped, 8))
        : ({ n: "\n", t: "\t" }[escaped] ?? escaped),
    );
  return textOfBytes(bytes);
}

/** From the lexer's form, which has a character for each byte. */
export function textOfBytes(bytes: string): string {
  return /[\x80-\xff]/.test(bytes) ? decodeText(Buffer.from(bytes, "latin1")) : bytes;
}
