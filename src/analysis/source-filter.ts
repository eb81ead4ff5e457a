import path from "node:path";
import { isWithin, shownPath, withForwardSlashes } from "../base/paths.js";

export interface FilterSettings {
  root: string;
  include: string[];
  exclude: string[];
  allFiles: boolean;
}

/** Turns globs into a test. It is passed in so that a run without patterns need not load it. */
export type GlobCompiler = (globs: string[]) => (text: string) => boolean;

const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join("|"));

/** Folders that only a toolchain has, even one that is kept inside the project. */
const TOOLCHAIN_FOLDER = anyOf(
  /\/include\/c\+\+\/v?\d/,
  /\/lib(64|exec)?\/gcc(-cross)?\/[^/]+\/\d[^/]*\/include/,
  /\/lib(64)?\/clang\/\d[^/]*\/include\//,
  /\/\w+-(none|unknown|esp\w*|zephyr)-(eabi|eabihf|elf)\/(sys-)?include\//,
  // Rust's standard library, as it is built and as it is installed, and the crates that cargo downloads.
  /^\/rustc\/[0-9a-f]{40}\/|^\/rust\/deps\//,
  /\/lib\/rustlib\/src\//,
  /\/registry\/src\/[^/]+-[0-9a-f]{16}\/|\/git\/checkouts\/[^/]+-[0-9a-f]{16}\//,
);

/** Folders that are the system's, unless the project lies in them. */
const SYSTEM_FOLDER = anyOf(
  /\/usr\/(local\/)?include\//,
  /^\/usr\/(lib|lib64|\w+-[\w-]+\/include)\//,
  /^\/(opt\/(homebrew|local)\/(include|Cellar)|nix\/store|Library\/Developer)\//,
  /\/(\w+-w64-mingw32|(mingw|ucrt)(32|64)|avr[^/]*\/avr)\/include\//,
);

/** Names such as `<built-in>` and `<command-line>` are not files. */
const PSEUDO_FILE = /\/<[^/]*>$/;

interface Pattern {
  /** As the user gave it, with its flag. */
  label: string;
  isAbsolute: boolean;
  matches: (text: string) => boolean;
}

/** Decides which sources count. */
export class SourceFilter {
  /** The labels of the patterns that have matched a source. */
  readonly matched: Set<string> = new Set();
  private readonly include: Pattern[];
  private readonly exclude: Pattern[];

  constructor(
    private readonly settings: FilterSettings,
    compile: GlobCompiler,
  ) {
    this.include = settings.include.map((glob) => compilePattern("include", glob, compile));
    this.exclude = settings.exclude.map((glob) => compilePattern("exclude", glob, compile));
  }

  counts(file: string): boolean {
    const included = this.include.length === 0 || this.anyMatches(this.include, file);
    const excluded = this.anyMatches(this.exclude, file);
    return included && !excluded && (this.settings.allFiles || !isSystemFile(this.settings.root, file));
  }

  /** Tries every pattern, so that each one that matches is noted. */
  private anyMatches(patterns: Pattern[], file: string): boolean {
    if (patterns.length === 0) return false;
    const shown = shownPath(this.settings.root, file);
    // A glob's wildcards never match "..", so `*.c` and `**/test/**` see what follows those steps.
    const tail = shown.replace(/^(\.\.\/)+/, "");
    const absolute = withForwardSlashes(file);
    const hits = patterns.filter(({ isAbsolute, matches }) =>
      isAbsolute ? matches(absolute) : matches(shown) || matches(tail),
    );
    for (const { label } of hits) this.matched.add(label);
    return hits.length > 0;
  }
}

export function patternLabel(flag: "include" | "exclude", glob: string): string {
  return `--${flag} '${glob}'`;
}

export function isSystemFile(root: string, file: string): boolean {
  const spelling = withForwardSlashes(file);
  // A project may itself live in such a folder; then only what lies below its root is judged.
  const isOwn = root !== path.parse(root).root && isWithin(root, file);
  if (PSEUDO_FILE.test(spelling)) return true;
  return isOwn
    ? TOOLCHAIN_FOLDER.test(spelling.slice(root.length))
    : SYSTEM_FOLDER.test(spelling) || TOOLCHAIN_FOLDER.test(spelling);
}

/** As in .gitignore, a name without a slash matches at any depth, and a folder stands for all that is in it. */
function compilePattern(flag: "include" | "exclude", glob: string, compile: GlobCompiler): Pattern {
  const trimmed = glob.replace(/(?<=.)\/+$/, "");
  // `*/test/*`, as people write for lcov, means a folder of that name at any depth.
  const placed = trimmed.includes("/") ? trimmed.replace(/^\*\//, "**/") : `**/${trimmed}`;
  return {
    label: patternLabel(flag, glob),
    isAbsolute: path.isAbsolute(glob),
    matches: compile([placed, `${placed}/**`]),
  };
}
