// Takes a compiler's command line apart, so that its steps can be run one by one.

import path from "node:path";
import { isCompilerTrial } from "../base/trials.js";

export type Role =
  /** Every step gets it. */
  | "general"
  | "preprocessor"
  | "dependencies"
  | "warning"
  /** It prints or writes something besides the object, which must happen only once. */
  | "chatter"
  | "linker"
  | "mode"
  | "output"
  | "language"
  | "c"
  | "c++"
  /** A source in any other language. */
  | "foreign";

export interface Argument {
  words: string[];
  role: Role;
}

export interface CompilerCommand {
  /** The compiler, after any launcher such as ccache. */
  program: string[];
  arguments: Argument[];
  mode: "link" | "-c" | "-S";
  output: string | undefined;
  isCppDriver: boolean;
  /** Whether it makes no code, or only tries the compiler for a build system. */
  passesThrough: boolean;
}

const LAUNCHERS = /^(s?ccache|distcc|icecc|buildcache|xcrun|zig)(\.exe)?$/;
const TAKES_VALUE = new Set(
  `-o -x -I -D -U -L -l -T -u -z -e -B -F -G -A -MF -MT -MQ -MJ -include -include-pch -imacros -isystem -iquote -idirafter -iprefix
   -iwithprefix -iwithprefixbefore -isysroot -imultilib -iframework -Xlinker -Xassembler -Xpreprocessor -Xclang -mllvm --param
   -target -arch -framework --sysroot -specs -aux-info -dumpbase -dumpbase-ext -dumpdir -wrapper -install_name -rpath -soname
   --serialize-diagnostics -serialize-diagnostics --config --output --include --define-macro`.split(/\s+/),
);
const MAKES_NO_CODE =
  /^(-(E|M|MM|###|fsyntax-only|run|ar|emit-ast)|--(analyze|version|help.*|precompile)|--?print-.*|-dump(version|fullversion|machine|specs))$/;
const ROLES: [RegExp, Role][] = [
  [/^-[cS]$/, "mode"],
  [/^(-o|--output)/, "output"],
  [/^-x/, "language"],
  [/^(-M(M?D|[PGV]|[FTQJ].*)|-Wp,-MM?D,.*|--?serialize-diagnostics)$/, "dependencies"],
  [/^(-[DU]|--?include|--define-macro|-imacros|-Wp,|-Xpreprocessor|-finput-charset)/, "preprocessor"],
  [
    /^(-(v|H|P|CC?|fanalyzer|fdirectives-only|ftime-(report|trace).*|fopt-info.*|R(pass|no-pass).*)|--?save-temps.*)$/,
    "chatter",
  ],
  [
    /^(-[lLT]|-Wl,|-Xlinker|-fuse-ld|-static-lib|-(shared|static(-pie)?|rdynamic|(no-)?pie|nostartfiles|nodefaultlibs|[rsuze]|framework|install_name|rpath|soname)$)/,
    "linker",
  ],
  [/^(-W(?!a,)|--?pedantic)/, "warning"],
];
const CPP_SOURCE = /\.(cc|cp|cxx|cpp|CPP|c\+\+|C|ii)$/;
const FOREIGN_SOURCE = /\.(i|s|S|sx|asm|m|mm|M|h|hh|hpp|H|[fF](or|90|95|03)?|cu|ll|bc)$/;
const LINKER_INPUT = /\.(o|obj|lo|os|a|lib|so(\.\d+)*|dylib|dll|tbd|res|def|lds?)$/;

/** `folder` is where it runs. */
export function parseCompilerCommand(words: string[], folder: string): CompilerCommand {
  let start = 1;
  while (start < words.length && LAUNCHERS.test(path.basename(words[start - 1])) && !words[start].startsWith("-"))
    start++;
  const isCppDriver = /\+\+|cxx/.test(path.basename(words[start - 1]));
  const found: Argument[] = [];
  let language = "none";
  for (let at = start; at < words.length; ) {
    const word = words[at];
    // `-Xclang -include -Xclang file` is one option.
    const isWrapped = word === "-Xclang" && words[at + 1]?.startsWith("-include");
    const own = words.slice(at, at + (isWrapped ? 4 : TAKES_VALUE.has(word) ? 2 : 1));
    const role = isWrapped
      ? "preprocessor"
      : word.startsWith("-")
        ? roleOfOption(word)
        : roleOfFile(word, language, isCppDriver);
    if (role === "language") language = own[1] ?? word.slice(2);
    found.push({ words: own, role });
    at += own.length;
  }
  const has = (option: string): boolean => found.some((entry) => entry.words[0] === option);
  const named = found.findLast(({ role }) => role === "output")?.words;
  const output = named && (named[1] ?? named[0].replace(/^(-o|--output=)/, ""));
  const isTrial = ({ words: [name], role }: Argument): boolean =>
    (role === "c" || role === "c++" || role === "linker") && isCompilerTrial(path.resolve(folder, name));
  return {
    program: words.slice(0, start),
    arguments: found,
    mode: has("-S") ? "-S" : has("-c") ? "-c" : "link",
    output,
    isCppDriver,
    passesThrough:
      output === "/dev/null" || has("-") || found.some((entry) => MAKES_NO_CODE.test(entry.words[0]) || isTrial(entry)),
  };
}

function roleOfOption(word: string): Role {
  return ROLES.find(([pattern]) => pattern.test(word))?.[1] ?? "general";
}

function roleOfFile(name: string, language: string, isCppDriver: boolean): Role {
  if (language !== "none") return language === "c" || language === "c++" ? language : "foreign";
  if (name.endsWith(".c")) return isCppDriver ? "c++" : "c";
  // Any other word may be the value of an option that is not known here.
  return CPP_SOURCE.test(name)
    ? "c++"
    : FOREIGN_SOURCE.test(name)
      ? "foreign"
      : LINKER_INPUT.test(name)
        ? "linker"
        : "general";
}

export function wordsOf({ arguments: all }: CompilerCommand, ...roles: Role[]): string[] {
  return all.flatMap(({ words, role }) => (roles.includes(role) ? words : []));
}

/** The last of the options that match, as later ones override earlier ones. */
export function lastOption({ arguments: all }: CompilerCommand, pattern: RegExp): string | undefined {
  return all.findLast(({ words }) => pattern.test(words[0]))?.words[0];
}
