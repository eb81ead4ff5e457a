import { type Directive, LINE_MARKER, type Preprocessed } from "../c/preprocessed.js";
import { AFTER, BEFORE, type Edit } from "./edits.js";
import { CONTROL_PRAGMA } from "./pragmas.js";

const RUNTIME_FILE = "<arcwise>";

export interface Additions {
  edits: Edit[];
  /** They come before and after the whole unit. */
  prelude: string;
  postlude: string;
  /** Whether to keep GNU's line markers, which also tell system headers, or to write ISO's `#line`. */
  keepsMarkers: boolean;
}

/** The preprocessed text with its probes, and without the macros, which have done their work. */
export function rewrite(tokens: Preprocessed, { edits, prelude, postlude, keepsMarkers }: Additions): string {
  const { text, starts, ends, directives } = tokens;
  const pieces: string[] = [];
  const marker = keepsMarkers ? `# 1 "${RUNTIME_FILE}" 3\n` : `#line 1 "${RUNTIME_FILE}"\n`;
  const isEmpty = emptyStretches(tokens);
  // GCC takes the unit's name from the first line, and the working directory from the second.
  const [, opening = "", firstLine = ""] =
    (keepsMarkers && /^((# \d+ ".*"\r?\n)(?:# \d+ ".*\/\/"\r?\n)?)/.exec(text)) || [];
  pieces.push(opening, marker, prelude, "\n", firstLine);
  let done = opening.length;
  let directive = 0;
  const copyUpTo = (end: number): void => {
    for (; directive < directives.length && directives[directive].start < end; directive++) {
      const own = directives[directive];
      if (own.start < done) continue;
      pieces.push(text.slice(done, own.start));
      const skipped = keepsMarkers ? undefined : isEmpty.get(own);
      pieces.push(skipped === undefined ? rewritten(text.slice(own.start, own.end), own, keepsMarkers) : "");
      done = skipped ?? own.end;
    }
    if (end > done) pieces.push(text.slice(done, end));
    done = end;
  };
  for (const { place, text: added } of edits.sort((left, right) => left.place - right.place)) {
    const [token, side] = [Math.floor(place / 3), place % 3];
    copyUpTo(side === AFTER ? ends[token] : starts[token]);
    pieces.push(added);
    if (side !== BEFORE) done = ends[token];
  }
  copyUpTo(text.length);
  if (postlude !== "") pieces.push("\n", marker, postlude, "\n");
  return pieces.join("");
}

/** The markers that only macros and blank lines follow, up to the next one that names a file, and where that starts. */
function emptyStretches({ directives, text }: Preprocessed): Map<Directive, number> {
  const empty = new Map<Directive, number>();
  let previous: Directive | undefined;
  for (const own of directives) {
    if (own.kind === "macro") continue;
    if (own.kind === "marker" && previous?.before === own.before && text.slice(own.start, own.end).includes('"'))
      empty.set(previous, own.start);
    previous = own.kind === "marker" ? own : undefined;
  }
  return empty;
}

function rewritten(line: string, { kind }: Directive, keepsMarkers: boolean): string {
  if (kind === "macro" || (kind === "pragma" && CONTROL_PRAGMA.test(line))) return line.replace(/[^\n]+/g, "");
  if (kind !== "marker" || keepsMarkers) return line;
  const [, number, name = ""] = LINE_MARKER.exec(line) ?? [];
  return `#line ${Math.max(Number(number), 1)} ${name}`;
}
