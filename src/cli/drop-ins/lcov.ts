import { ArcwiseError } from "../../base/diagnostics.js";
import { printable } from "../../base/text.js";
import { version } from "../../base/version.js";
import { renderDiagnostics } from "../../report/diagnostics-text.js";
import { geninfo } from "../../tasks/geninfo.js";
import { lcov } from "../../tasks/lcov.js";
import type { LcovResult } from "../../tasks/lcov-options.js";
import { DONE, FAILED } from "../exit-codes.js";
import { print, printError } from "../print.js";
import { flagsHelp, GetoptError } from "./getopt.js";
import { GENHTML_FLAGS, GENINFO_FLAGS, LCOV_FLAGS, type LcovFlag, type Settings } from "./lcov-flags.js";
import { applyLcovrc } from "./lcovrc.js";
import { perlGetopt } from "./perl-getopt.js";

/** What a Perl script exits with when it dies. */
const DIED = 255;

interface Tool {
  operands: string;
  about: string;
  flags: LcovFlag[];
  run(settings: Settings, operands: string[]): Promise<LcovResult>;
}

const TOOLS: Record<"lcov" | "geninfo" | "genhtml", Tool> = {
  lcov: {
    operands: "[PATTERN|TRACEFILE...]",
    about: "Captures, combines and filters tracefiles.",
    flags: LCOV_FLAGS,
    run: (settings, operands) => lcov({ ...settings, operands }),
  },
  geninfo: {
    operands: "DIRECTORY...",
    about: "Writes tracefiles from GCC's data.",
    flags: GENINFO_FLAGS,
    run: (settings, directory) => geninfo({ ...settings, directory }),
  },
  genhtml: {
    operands: "TRACEFILE...",
    about: "Writes Arcwise's HTML report from tracefiles.",
    flags: GENHTML_FLAGS,
    run: async (settings, tracefiles) => (await import("../../tasks/genhtml.js")).genhtml({ ...settings, tracefiles }),
  },
};

/** These are dealt with before the others are applied. */
const FIRST_FLAGS: LcovFlag[] = [
  { names: ["config-file"], value: "FILE", help: "read this instead of ~/.lcovrc and /etc/lcovrc" },
  { names: ["rc"], value: "KEY=VALUE", help: "override a key of that file" },
  { names: ["help", "h", "?"], help: "show this help" },
  { names: ["version"], help: "show the version" },
].map((flag) => ({ ...flag, apply: () => undefined }));

export async function runLcovTool(name: keyof typeof TOOLS, args: string[]): Promise<number> {
  const tool = TOOLS[name];
  try {
    // Alone, -v asks lcov 1 for its version. lcov 2 takes it for --verbose.
    const { given, operands } = perlGetopt(args.join() === "-v" ? ["--version"] : args, [
      ...tool.flags,
      ...FIRST_FLAGS,
    ]);
    const valuesOf = (wanted: string): string[] =>
      given.filter(({ flag }) => flag.names[0] === wanted).map(({ value }) => value);
    if (valuesOf("help").length > 0) print(usage(name));
    else if (valuesOf("version").length > 0) {
      // Scripts cut the number out of this line, and choose their flags by it.
      print(`${name}: LCOV version 1.16\n`);
      printError(`This is Arcwise ${version}, standing in for it.\n`);
    } else {
      const settings: Settings = {};
      const warnings = applyLcovrc(settings, name, valuesOf("config-file"), valuesOf("rc"));
      for (const { flag, value, isOn } of given) warnings.push(...[flag.apply(settings, value, isOn) ?? []].flat());
      if (valuesOf("parallel").length > 0 && name !== "geninfo" && !settings.capture)
        warnings.push("--parallel has no effect: only a capture uses threads.");
      for (const warning of new Set(warnings)) printError(`${name}: WARNING: ${printable(warning)}\n`);
      return (await tool.run(settings, operands)).exitCode;
    }
    return DONE;
  } catch (error) {
    if (error instanceof GetoptError)
      printError(`${name}: ${printable(error.message)}\nUse ${name} --help to get usage information\n`);
    else if (error instanceof ArcwiseError)
      printError(`${renderDiagnostics(error.diagnostics, false)}${name}: ERROR: ${printable(error.message)}\n`);
    else throw error;
    return error instanceof GetoptError ? FAILED : DIED;
  }
}

function usage(name: keyof typeof TOOLS): string {
  const { operands, about, flags } = TOOLS[name];
  const listed = [...flags, ...FIRST_FLAGS].flatMap(({ names, value, isNegatable, help }) => {
    const short = names.find((spelling) => /^[a-z]$/.test(spelling)) ?? "";
    return help === undefined ? [] : { short, long: [(isNegatable ? "(no-)" : "") + names[0]], value, help };
  });
  return `Usage: arcwise ${name} [OPTION...] ${operands}\n\n${about}\n\n${flagsHelp(listed)}`;
}
