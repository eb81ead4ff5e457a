// Which functions get probes, by the rules of Clang's -fprofile-filter-files, -fprofile-exclude-files and -fprofile-list.

import { usageError } from "../base/diagnostics.js";
import { posixPattern } from "../base/posix-pattern.js";

/** Each text is a list of regular expressions with semicolons between them. */
export function fileFilter(filters: string[], exclusions: string[]): (realPath: string) => boolean {
  const compile = (lists: string[], option: string): RegExp[] =>
    lists.flatMap((list) =>
      list.split(";").flatMap((pattern) => (pattern === "" ? [] : posixPattern(pattern, option))),
    );
  const [wanted, unwanted] = [compile(filters, "--filter-files"), compile(exclusions, "--exclude-files")];
  return (file) =>
    (wanted.length === 0 || wanted.some((pattern) => pattern.test(file))) &&
    !unwanted.some((pattern) => pattern.test(file));
}

interface Entry {
  prefix: string;
  pattern: RegExp;
  category: string;
  /** Whether its section is for source-based coverage. */
  applies: boolean;
}

const PREFIXES = ["function", "source", "default", "fun", "src", "!fun", "!src"];

export class ProfileList {
  private readonly entries: Entry[] = [];

  add(file: string, text: string): void {
    const lines = text.split(/\r\n?|\n/);
    const usesGlobs = !lines[0].startsWith("#!special-case-list-v1");
    const compile = (pattern: string): RegExp =>
      usesGlobs ? globPattern(pattern, file) : posixPattern(`^(${pattern.replaceAll("*", ".*")})$`, file);
    let applies = true;
    lines.forEach((untrimmed, index) => {
      const line = untrimmed.trim();
      if (line === "" || line.startsWith("#")) return;
      const section = /^\[(.+)\]$/.exec(line)?.[1];
      const [, prefix, pattern, category = ""] = /^([^:]+):\s*([^=]+)(?:=(.*))?$/.exec(line) ?? [];
      if (section !== undefined) applies = compile(section).test("clang");
      else if (PREFIXES.includes(prefix) && /^(allow|skip|forbid|)$/.test(category))
        this.entries.push({ prefix, pattern: compile(pattern), category, applies });
      else
        throw usageError(
          `${file}:${index + 1}: '${line}' is not a rule. Write one such as 'function:parse_*=skip' or 'source:lib/*=allow'.`,
        );
    });
  }

  /** Files are spelled as the compiler has them. A header that no rule names goes by the unit's own source. */
  allows(file: string, name: string, mainFile: string): boolean {
    const isOnlyListed = this.entries.some(({ prefix }) => prefix === "fun" || prefix === "src");
    const byDefault =
      this.has("default", "allow") || (!this.has("default", "skip") && !this.has("default", "forbid") && !isOnlyListed);
    return (
      this.verdict("function", "fun", name) ??
      this.verdict("source", "src", file) ??
      this.verdict("source", "src", mainFile) ??
      byDefault
    );
  }

  private verdict(prefix: string, oldPrefix: string, subject: string): boolean | undefined {
    if (this.has(prefix, subject, "allow")) return true;
    if (this.has(prefix, subject, "skip") || this.has(prefix, subject, "forbid")) return false;
    if (this.has(prefix, subject)) return true;
    return this.has(`!${oldPrefix}`, subject) ? false : this.has(oldPrefix, subject) || undefined;
  }

  private has(prefix: string, subject: string, category = ""): boolean {
    return this.entries.some(
      (entry) => entry.applies && entry.prefix === prefix && entry.category === category && entry.pattern.test(subject),
    );
  }
}

/** LLVM's globs, in which `*` also matches a slash. */
function globPattern(glob: string, file: string): RegExp {
  const quoted = (text: string): string => text.replace(/[^\w/]/g, "\\$&");
  const translated = (text: string): string =>
    text.replace(
      /\\(.)|\[([!^]?)(\]?[^\]]*)\]|\{([^}]*)\}|./gs,
      (whole, escaped?: string, not?: string, set?: string, choices?: string) => {
        if (set !== undefined) return `[${not ? "^" : ""}${set}]`;
        if (choices !== undefined) return `(${choices.split(",").map(translated).join("|")})`;
        return whole === "*" ? ".*" : whole === "?" ? "." : quoted(escaped ?? whole);
      },
    );
  return posixPattern(`^${translated(glob)}$`, file);
}
