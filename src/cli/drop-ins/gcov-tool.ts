import { ArcwiseError } from "../../base/diagnostics.js";
import { printable } from "../../base/text.js";
import { version } from "../../base/version.js";
import { gcovToolMerge, gcovToolMergeStream, gcovToolOverlap, gcovToolRewrite } from "../../tasks/gcov-tool.js";
import { DONE, FAILED } from "../exit-codes.js";
import { print, printError } from "../print.js";
import { type Flag, flagsHelp, GetoptError, getopt } from "./getopt.js";

/** By a flag's long name. */
type Values = Record<string, string | undefined>;

interface Subcommand {
  operands: string;
  /** How many it takes, at least and at most. */
  count: [number, number];
  flags: Flag[];
  run(values: Values, operands: string[]): Promise<unknown>;
}

const flag = (short: string, long: string, help: string, value?: string): Flag => ({
  short,
  long: [long],
  help,
  value,
});

const VERBOSE = flag("v", "verbose", "name each file");
const OUTPUT = flag("o", "output", "the folder to write", "DIR");
const WEIGHT = flag("w", "weight", "a whole number for each input", "W1,W2");

const numberOf = (text: string | undefined): number | undefined =>
  text === undefined ? undefined : Number(text || Number.NaN);
const common = (values: Values): { verbose: boolean; output?: string; weight?: number[] } => ({
  verbose: "verbose" in values,
  output: values.output,
  weight: values.weight?.split(",").map((text) => numberOf(text) ?? 1),
});

const SUBCOMMANDS: Record<string, Subcommand> = {
  merge: {
    operands: "DIR DIR...",
    count: [2, Number.POSITIVE_INFINITY],
    flags: [OUTPUT, VERBOSE, WEIGHT],
    run: (values, inputs) => gcovToolMerge({ ...common(values), inputs }),
  },
  "merge-stream": {
    operands: "[FILE]",
    count: [0, 1],
    flags: [VERBOSE, WEIGHT],
    run: (values, [input]) => gcovToolMergeStream({ ...common(values), input }),
  },
  rewrite: {
    operands: "DIR",
    count: [1, 1],
    flags: [
      flag("n", "normalize", "scale so that this is the highest count", "COUNT"),
      OUTPUT,
      flag("s", "scale", "multiply by this, such as 0.5 or 2/3", "FACTOR"),
      VERBOSE,
    ],
    run: (values, [input]) =>
      gcovToolRewrite({ ...common(values), input, scale: values.scale, normalize: numberOf(values.normalize) }),
  },
  overlap: {
    operands: "DIR DIR",
    count: [2, 2],
    flags: [
      flag("f", "function", "print a line for each function"),
      flag("F", "fullname", "name objects by their whole paths"),
      flag("h", "hotonly", "list only what is hot"),
      flag("o", "object", "print a line for each object"),
      flag("t", "hot_threshold", "the share of all counts from which an arc is hot", "SHARE"),
      VERBOSE,
    ],
    run(values, inputs) {
      const hotThreshold = numberOf(values.hot_threshold);
      if (Number.isNaN(hotThreshold)) throw new GetoptError("option '--hot_threshold' takes a number");
      const switches = Object.fromEntries(
        ["function", "fullname", "hotonly", "object"].map((name) => [name, name in values]),
      );
      return gcovToolOverlap({ ...common(values), ...switches, inputs, hotThreshold });
    },
  },
};

function usage(): string {
  const parts = Object.entries(SUBCOMMANDS).map(
    ([name, { operands, flags }]) => `${name} [OPTION...] ${operands}\n${flagsHelp(flags)}`,
  );
  return `Usage: arcwise gcov-tool COMMAND ...\n\nMerges, scales and compares .gcda files of any version.\n\n${parts.join("\n")}`;
}

export async function runGcovTool([name = "", ...args]: string[]): Promise<number> {
  if (/^(-[hv]|--help|--version)$/.test(name) || args.includes("--help")) {
    print(/^--?v/.test(name) ? `gcov-tool (Arcwise ${version}) 14.0.0\n` : usage());
    return DONE;
  }
  try {
    const command = Object.hasOwn(SUBCOMMANDS, name) ? SUBCOMMANDS[name] : undefined;
    if (!command) throw new GetoptError(`the commands are ${Object.keys(SUBCOMMANDS).join(", ")}`);
    const { given, operands } = getopt(args, command.flags);
    if (operands.length < command.count[0] || operands.length > command.count[1])
      throw new GetoptError(`${name} takes ${command.operands}`);
    const result = await command.run(
      Object.fromEntries(given.map(({ flag: { long }, value }) => [long[0], value])),
      operands,
    );
    // Profiles that do not overlap at all are a failure.
    return result === 0 ? FAILED : DONE;
  } catch (error) {
    const isOurs = error instanceof GetoptError;
    if (!isOurs && !(error instanceof ArcwiseError)) throw error;
    printError(
      `gcov-tool: ${printable(error.message)}\n${isOurs ? "Try 'arcwise gcov-tool --help' for the options.\n" : ""}`,
    );
    return FAILED;
  }
}
