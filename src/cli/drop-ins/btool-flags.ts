import { ArcwiseError } from "../../base/diagnostics.js";
import { printable } from "../../base/text.js";
import { DONE, FAILED } from "../exit-codes.js";
import { print, printError } from "../print.js";

/** Each has its value's name, or none if it is a switch, and its help. */
const FLAGS = {
  "-test-dir": ["DIR", "the master directory (default: .)"],
  "-test-map": ["FILE", "the map, in that directory (default: btool_map)"],
  "-test-count": ["FILE", "the count of branches, in that directory (default: btool_map.count)"],
  "-test-control": ["FILE", "the control file, in that directory (default: btool_ctrl)"],
  "-test-macro": ["", "also measure the branches in macros"],
  "-test-quest-bug": ["", "leave ?: alone"],
  "-realcc": ["COMPILER", "the compiler (default: cc)"],
  "-o": ["FILE", "write there instead of to standard output"],
} as const;

export type Given = Partial<Record<keyof typeof FLAGS, string>>;

export interface BtoolProgram {
  operands: string;
  flags: (keyof typeof FLAGS)[];
  /** Whether other options are passed on, as the compiler's. */
  passesOptions?: boolean;
  run(given: Given, operands: string[]): Promise<number>;
}

/** As in btool, every failure is one line with the program's name, and exit code 1. */
export async function runBtoolProgram(name: string, program: BtoolProgram, args: string[]): Promise<number> {
  if (args[0] === "--help" || args[0] === "-h") {
    const lines = program.flags.map((flag) => `  ${`${flag} ${FLAGS[flag][0]}`.padEnd(20)}${FLAGS[flag][1]}\n`);
    print(`Usage: ${name} [options] ${program.operands}`.trim().concat("\n\n", ...lines));
    return DONE;
  }
  try {
    const given: Given = {};
    const operands: string[] = [];
    for (let at = 0; at < args.length; at++) {
      const flag = program.flags.find((own) => own === args[at]);
      if (flag) given[flag] = FLAGS[flag][0] ? args[++at] : "";
      else if (args[at].startsWith(program.passesOptions ? "-test-" : "-") && args[at] !== "-")
        throw new ArcwiseError("usage", `${args[at]} is not one of its options. ${name} --help lists them.`);
      else operands.push(args[at]);
      if (flag && given[flag] === undefined) throw new ArcwiseError("usage", `${flag} needs a value.`);
    }
    return await program.run(given, operands);
  } catch (error) {
    if (!(error instanceof ArcwiseError)) throw error;
    for (const { file, message } of [...error.diagnostics, { file: undefined, message: error.message }])
      printError(`${name}: ${printable(file ? `${file}: ${message}` : message)}\n`);
    return FAILED;
  }
}
