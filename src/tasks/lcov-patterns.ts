import path from "node:path";
import { usageError } from "../base/diagnostics.js";
import { realPathOf, reasonOf, statOf } from "../host/files.js";
import { filesNamed } from "../host/walk.js";
import { compileGlobs } from "./source-registry.js";

/** Matches whole paths, and remembers which of its patterns were of use. */
export class Wildcards {
  readonly unused: Set<string>;
  private readonly patterns: [string, RegExp][];

  constructor(texts: string[]) {
    this.unused = new Set(texts);
    this.patterns = texts.map((text) => [
      text,
      new RegExp(`^(${[text, withLinksResolved(text)].map(translated).join("|")})$`, "s"),
    ]);
  }

  matches(file: string): boolean {
    const hits = this.patterns.filter(([, pattern]) => pattern.test(file));
    for (const [text] of hits) this.unused.delete(text);
    return hits.length > 0;
  }
}

function translated(pattern: string): string {
  return pattern.replace(/\W/g, (sign) =>
    sign === "*" ? ".*" : sign === "?" ? "." : /[$^.+()[\]{}|\\]/.test(sign) ? `\\${sign}` : sign,
  );
}

/** Captured paths are real ones, and a script's `$PWD/test/*` may not be. */
function withLinksResolved(pattern: string): string {
  const folder = /^\/[^*?]*(?=\/)/.exec(pattern)?.[0];
  return folder ? (realPathOf(folder) ?? folder) + pattern.slice(folder.length) : pattern;
}

/** Perl's regular expressions, as far as JavaScript has them. */
export function perlPattern(source: string, flags = ""): RegExp {
  try {
    return new RegExp(
      source.replace(/^\(\?i\)/, "").replace(/\\Q(.*?)(\\E|$)/g, (_, text) => text.replace(/\W/g, "\\$&")),
      source.startsWith("(?i)") ? `${flags}i` : flags,
    );
  } catch (error) {
    throw usageError(`${reasonOf(error)}.`);
  }
}

/** `text` is `s/FROM/TO/`, with any sign for the slash. */
export function substitution(text: string): (file: string) => string {
  const [, sign, from, to, flags] = /^s(\W)((?:\\.|(?!\1).)*)\1((?:\\.|(?!\1).)*)\1([gi]*)$/s.exec(text.trim()) ?? [];
  if (sign === undefined) throw usageError(`--substitute takes s#FROM#TO#, and '${text}' is not of that form.`);
  const pattern = perlPattern(from, flags);
  const replacement = to.replace(
    /\\(\d)|\$\{(\d)\}|\\(.)/g,
    (_, old, braced, plain) => plain?.replace("$", "$$$$") ?? `$${old ?? braced}`,
  );
  return (file) => file.replace(pattern, replacement);
}

/** lcov 2 expands wildcards in a tracefile's name itself. */
export function tracefilesNamed(name: string): string[] {
  const [, folder = ".", glob] = /^(?:([^*?[{]*)\/)?([^/]*[*?[{].*)$/s.exec(name) ?? [];
  if (glob === undefined || statOf(name)) return [name];
  const matches = compileGlobs([glob]);
  const isLast = compileGlobs([path.basename(glob)]);
  const found = filesNamed(folder || "/", isLast).filter((file) => matches(path.relative(folder || "/", file)));
  return found.length > 0 ? found.sort() : [name];
}
