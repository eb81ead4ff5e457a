// It runs once for every source of a build, so it does without commander, which takes long to load.

import { usageError } from "../../base/diagnostics.js";
import { suggestion } from "../../base/suggestion.js";
import { PROBE_METRICS } from "../../instrument/settings.js";
import { cc } from "../../tasks/cc.js";
import type { CcOptions } from "../../tasks/cc-options.js";
import { compiling } from "../compiling.js";
import { type Flag, flagsHelp } from "../drop-ins/getopt.js";
import { DONE } from "../exit-codes.js";
import { print } from "../print.js";

interface CcFlag extends Flag {
  apply(options: CcOptions, value: string): Partial<CcOptions>;
}

const flag = (spelling: string, help: string, apply: CcFlag["apply"]): CcFlag => {
  const [long, value] = spelling.split(" ");
  return { short: "", long: [long], value, help, apply };
};

const FLAGS: CcFlag[] = [
  flag(
    "metrics LIST",
    "what to measure, or all (default: lines,functions,branches,conditions,mcdc)",
    ({ metrics = [] }, list) => ({
      metrics: [...metrics, ...(list.split(",") as typeof metrics)],
    }),
  ),
  flag("mcdc VARIANT", "masking (the default) or unique-cause", (_, variant) => ({
    mcdc: variant as CcOptions["mcdc"],
  })),
  flag("macros", "also measure what the bodies of macros have", () => ({ macros: true })),
  flag("no-macros", "do not (the default)", () => ({ macros: false })),
  flag("no-ternary", "leave ?: alone", () => ({ ternary: false })),
  flag("control FILE", "measure only the files and functions that it lists", (_, control) => ({ control })),
  flag("filter-files REGEXES", "measure only these files; semicolons go between", ({ filterFiles = [] }, list) => ({
    filterFiles: [...filterFiles, list],
  })),
  flag("exclude-files REGEXES", "do not measure these files", ({ excludeFiles = [] }, list) => ({
    excludeFiles: [...excludeFiles, list],
  })),
  flag(
    "profile-list FILE",
    "rules for functions and files, as Clang's -fprofile-list",
    ({ profileList = [] }, file) => ({ profileList: [...profileList, file] }),
  ),
  flag("atomic", "count rightly under threads (the default with -pthread)", () => ({ atomic: true })),
  flag("no-atomic", "do not", () => ({ atomic: false })),
  flag("crash-exact", "keep counts exact if a statement crashes (the default without -O)", () => ({
    crashExact: true,
  })),
  flag("no-crash-exact", "use fewer probes instead", () => ({ crashExact: false })),
  flag("runtime KIND", "posix, stdio or freestanding (default: the best that the target has)", (_, kind) => ({
    runtime: kind as CcOptions["runtime"],
  })),
  flag("freestanding", "the same as --runtime=freestanding", () => ({ runtime: "freestanding" })),
  flag("runtime-home", "without weak symbols, put what all units share in this one", () => ({ runtimeHome: true })),
  flag("counter-bits N", "8, 16, 32 or 64 (the default); small counters stop when full", (_, bits) => ({
    counterBits: Number(bits),
  })),
  flag("emit FILE", "write the instrumented source there, and do not compile it", (_, emit) => ({ emit })),
];

const help = (): string => `Usage: arcwise cc [options] compiler [argument...]

Compiles C with Arcwise's own probes, through any C compiler. C++ gets the compiler's --coverage.

Options:
${flagsHelp([...FLAGS, { short: "h", long: ["help"], help: "show this help" }])}
Metrics: ${PROBE_METRICS.join(", ")}

Examples:
  make CC="arcwise cc gcc" && make check && arcwise report
  cmake -B build -DCMAKE_C_COMPILER_LAUNCHER="arcwise;cc;--metrics=all"
  arcwise cc --freestanding --counter-bits=8 arm-none-eabi-gcc -c motor.c
`;

export async function runCc(args: string[]): Promise<number> {
  const options: CcOptions = { command: [] };
  let at = 0;
  while (args[at]?.startsWith("-")) {
    const word = args[at++];
    if (word === "--") break;
    if (word === "-h" || word === "--help") {
      print(help());
      return DONE;
    }
    const [, name, joined] = /^([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
    const found = FLAGS.find(
      ({ long }) => name === `--${long[0]}` || name === `-fprofile-${long[0].replace("profile-", "")}`,
    );
    if (!found)
      throw usageError(
        `'${name}' is not an option of cc; the compiler's own come after its name. ${suggestion(
          name,
          FLAGS.map(({ long }) => `--${long[0]}`),
        )}`,
      );
    const value = found.value ? (joined ?? args[at++]) : joined;
    if (found.value ? !value : value !== undefined)
      throw usageError(`${name} ${found.value ? "needs a value" : "takes no value"}.`);
    Object.assign(options, found.apply(options, value ?? ""));
  }
  return compiling((onStart) => cc({ ...options, command: args.slice(at), onStart }));
}
