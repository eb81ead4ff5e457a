import { printable } from "../../base/text.js";
import { version } from "../../base/version.js";
import type { GcovFlags } from "../../report/gcov/options.js";
import { gcov } from "../../tasks/gcov.js";
import { DONE, FAILED } from "../exit-codes.js";
import { print, printError } from "../print.js";
import { type Flag, flagsHelp, GetoptError, getopt } from "./getopt.js";

interface GcovFlag extends Flag {
  /** What the flag sets, or the text that it prints instead of running. Without this, it is refused. */
  effect?: (value: string) => GcovFlags | string;
}

const flag = (short: string, long: string, help: string, sets: GcovFlags): GcovFlag => ({
  short,
  long: [long],
  help,
  effect: () => sets,
});

const FLAGS: GcovFlag[] = [
  flag("a", "all-blocks", "list the count of every block", { allBlocks: true }),
  flag("b", "branch-probabilities", "list and summarise branches and calls", { branchProbabilities: true }),
  flag("c", "branch-counts", "give branches as counts, not percentages", { branchCounts: true }),
  flag("d", "display-progress", "announce each input", { displayProgress: true }),
  flag("f", "function-summaries", "summarise each function", { functionSummaries: true }),
  flag("g", "conditions", "list and summarise MC/DC conditions", { conditions: true }),
  { short: "h", long: ["help"], help: "show this help", effect: () => usage() },
  flag("H", "human-readable", "shorten large counts, as in 24.6k", { humanReadable: true }),
  flag("ji", "json-format", "write .gcov.json.gz files instead of listings", { jsonFormat: true, noOutput: false }),
  flag("k", "use-colors", "colour the counts of missed lines", { useColors: true }),
  flag("l", "long-file-names", "put the input's name before a header's", { longFileNames: true }),
  flag("m", "demangled-names", "demangle function names", { demangledNames: true }),
  flag("n", "no-output", "write no files", { noOutput: true }),
  {
    short: "o",
    long: ["object-directory", "object-file"],
    value: "DIR|FILE",
    help: "where the data files are",
    effect: (objectDirectory) => ({ objectDirectory }),
  },
  flag("p", "preserve-paths", "keep folders in the names of outputs", { preservePaths: true }),
  flag("q", "use-hotness-colors", "colour the numbers of hot lines", { useHotnessColors: true }),
  flag("r", "relative-only", "leave out sources with absolute paths", { relativeOnly: true }),
  {
    short: "s",
    long: ["source-prefix"],
    value: "DIR",
    help: "drop this from the start of source paths",
    effect: (sourcePrefix) => ({ sourcePrefix }),
  },
  flag("t", "stdout", "write to standard output instead of files", { stdout: true }),
  flag("u", "unconditional-branches", "list unconditional branches too", { unconditionalBranches: true }),
  // Wrappers take the number after the brackets for gcov's version, and choose their options by it.
  { short: "v", long: ["version"], help: "show the version", effect: () => `gcov (Arcwise ${version}) 14.0.0\n` },
  flag("w", "verbose", "give block numbers", { verbose: true }),
  flag("x", "hash-filenames", "add a hash of the path to the names of outputs", { hashFilenames: true }),
];

const REFUSED_FLAGS: GcovFlag[] = [
  { short: "D", long: ["debug"], help: "debugging dumps" },
  { short: "e", long: ["prime-paths"], help: "prime path coverage" },
  { short: "", long: ["prime-paths-lines"], value: "TYPE", help: "prime path coverage" },
  { short: "", long: ["prime-paths-source"], value: "TYPE", help: "prime path coverage" },
  { short: "", long: ["include"], value: "REGEX", help: "function filters" },
  { short: "", long: ["exclude"], value: "REGEX", help: "function filters" },
  { short: "M", long: ["filter-on-demangled"], help: "function filters" },
];

function usage(): string {
  const about = "Reports on GCC's coverage data, as the gcov of the data's own version would.";
  return `Usage: arcwise gcov [OPTION...] SOURCE|OBJ...\n\n${about}\n\n${flagsHelp(FLAGS)}`;
}

export async function runGcov(args: string[]): Promise<number> {
  try {
    const { given, operands } = getopt(args, [...FLAGS, ...REFUSED_FLAGS]);
    const flags: GcovFlags = {};
    for (const { flag: chosen, value } of given) {
      const effect = chosen.effect?.(value);
      if (effect === undefined)
        throw new GetoptError(`option '--${chosen.long[0]}' is not supported: Arcwise has no ${chosen.help}`);
      if (typeof effect === "string") {
        print(effect);
        return DONE;
      }
      Object.assign(flags, effect);
    }
    if (operands.length > 0) return (await gcov({ ...flags, files: operands })).exitCode;
    printError(usage());
  } catch (error) {
    if (!(error instanceof GetoptError)) throw error;
    printError(`gcov: ${printable(error.message)}\nTry 'arcwise gcov --help' for the options.\n`);
  }
  return FAILED;
}
