// A remapping file says that fragments of mangled names mean the same, as `name 3std St3__1` does. Mangled names refer
// back to their own earlier parts by number, so one changed fragment changes others. Names are therefore compared in
// their demangled form, where each fragment is plain text, and every fragment is spelled as the first of its kind.

import { FormatError } from "../base/cursor.js";

type Demangle = (name: string) => string;

const LONGEST_LINE = 1024;
/** So that `long` is not found in `unsigned long`. */
const COMPOUND_TYPE = /\b(?:unsigned|signed|long)(?: (?:long|short|int|char|double|__int128))+\b/g;
const STRUCTOR_VARIANT = /[CD][0-3](?=[EIB])/g;
const STRUCTOR_NAME = /\b(\w+)((?:<.*>)?)::(~?)\1(?=[(<[])/;

export class Remapping {
  private readonly rules: { pattern: RegExp; spelling: string }[] = [];

  /** Throws a FormatError for a line that makes no sense. */
  constructor(
    lines: string[],
    private readonly demangle: Demangle,
  ) {
    lines.forEach((line, index) => {
      const [kind, ...fragments] = line.trim().split(/\s+/);
      if (kind === "" || kind.startsWith("#")) return;
      const refuse = (reason: string): never => {
        throw new FormatError("foreign", `line ${index + 1}: ${reason}`);
      };
      if (!["name", "type", "encoding"].includes(kind) || fragments.length !== 2)
        refuse("a line is 'name', 'type' or 'encoding', and then two mangled fragments");
      if (line.length > LONGEST_LINE) refuse(`it is longer than the limit of ${LONGEST_LINE} characters`);
      const [first, second] = fragments.map((fragment) =>
        this.rewritten(this.textOf(kind, fragment) ?? refuse(`'${fragment}' is not a mangled ${kind}`)),
      );
      // The shorter may be part of the longer, as `std` is of `std::__1`.
      const [spelling, other] = first.length <= second.length ? [first, second] : [second, first];
      const escaped = other.replace(/\W/g, "\\$&");
      if (other !== spelling)
        this.rules.push({ pattern: new RegExp(`(?<![\\w:·])${escaped}(?![\\w·])`, "g"), spelling });
    });
  }

  /** New names for those of `old` that the program lacks, where exactly one of its names means the same. */
  namesFor(old: Iterable<string>, current: Set<string>): Map<string, string> {
    const byMeaning = new Map<string, string | undefined>();
    for (const name of current) {
      const meaning = this.meaningOf(name);
      byMeaning.set(meaning, byMeaning.has(meaning) ? undefined : name);
    }
    const renamed = new Map<string, string>();
    for (const name of old) {
      const match = current.has(name) ? undefined : byMeaning.get(this.meaningOf(name));
      if (match !== undefined) renamed.set(name, match);
    }
    return renamed;
  }

  private meaningOf(name: string): string {
    const [, symbol, suffix] = /^([^.]*)(.*)$/s.exec(name) ?? [];
    const text = this.demangle(symbol);
    // The variants of a constructor demangle alike, and repeat the class's name outside its scope.
    const variant = STRUCTOR_NAME.test(text) ? (symbol.match(STRUCTOR_VARIANT)?.[0] ?? "") : "";
    return `${this.rewritten(variant ? text.replace(STRUCTOR_NAME, "$1$2::$3") : text)} ${variant}${suffix}`;
  }

  private rewritten(text: string): string {
    const plain = text.replace(COMPOUND_TYPE, (type) => type.replaceAll(" ", "·")).replaceAll(" >", ">");
    return this.rules.reduce((result, { pattern, spelling }) => result.replace(pattern, () => spelling), plain);
  }

  private textOf(kind: string, fragment: string): string | undefined {
    const within = (mangled: string, pattern: RegExp): string | undefined => {
      const text = this.demangle(mangled);
      return text === mangled ? undefined : pattern.exec(text)?.[1];
    };
    if (fragment === "St" && kind === "name") return "std";
    const asType = (): string | undefined => (fragment === "v" ? "void" : within(`_Z1f${fragment}`, /^f\((.+)\)$/));
    return kind === "type" ? asType() : (within(`_Z${fragment}`, /^(.+)$/) ?? (kind === "name" ? asType() : undefined));
  }
}

/** A demangled function's own name, without its scopes and arguments. */
export function unqualified(demangled: string): string {
  let text = demangled;
  for (let before = ""; text !== before; )
    [before, text] = [text, text.replace(/<[^<>]*>|\([^()]*\)|\[abi:\w+\]/g, "")];
  return (
    text
      .split("::")
      .at(-1)
      ?.replace(/ (const|volatile|&).*/, "") ?? text
  );
}
