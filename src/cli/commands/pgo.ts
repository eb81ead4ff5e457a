import { type Command, InvalidArgumentError, Option } from "commander";
import { usageError } from "../../base/diagnostics.js";
import { suggestion } from "../../base/suggestion.js";
import { plural, printable, shellWord } from "../../base/text.js";
import { describeTerminal } from "../../host/terminal.js";
import { COMPILERS, MODES } from "../../instrument/pgo/flags.js";
import type {
  PgoCollectOptions,
  PgoFlagsOptions,
  PgoInstrumentOptions,
  PgoOptions,
  PgoRelocateOptions,
  PgoStepResult,
} from "../../tasks/pgo/options.js";
import { endAs } from "../ending.js";
import { DONE, GATE_NOT_MET } from "../exit-codes.js";
import { print, printError } from "../print.js";
import { addClosingOptions, append, type Finish, positiveInteger, printDiagnostics } from "./inputs.js";

type Flags<Options> = Options & { quiet?: boolean; color?: boolean };

const DIR = "keep profiles and logs here (default: .arcwise-pgo)";
const QUIET = "print no progress or summary; warnings still appear";

const EXAMPLES = `
Examples:
  arcwise pgo --build 'make -j8' --train './app big.txt'
  arcwise pgo --build 'cargo build --release' --train target/release/app --min-gain 5
  arcwise pgo --build 'cmake --build out' --train out/app --mode sample --order

To train on a device or in production:
  arcwise pgo instrument --build make      then run the program there, and fetch its counts
  arcwise pgo collect monday 3,friday -o profile
  arcwise pgo --build make --use profile`;

export function definePgo(program: Command, finish: Finish): void {
  const command = program
    .command("pgo")
    .summary("make a profile-guided build, and measure the gain")
    .description("Builds for profiling, trains, builds with the profile, and times that against the plain build.")
    .usage("--build <command> --train <command> [options]")
    .helpCommand(false)
    .allowExcessArguments()
    .optionsGroup("Building:")
    .option("--build <command>", "builds the program; it needs no change")
    .option("--train <command>", "runs it on typical input")
    .option("--use <profile>", "take a stored profile instead of training");
  addBuildOptions(command)
    .option("--order", "link again, with the hot functions together")
    .option("--layout", "lay the linked code out again, as 'arcwise optimize' does")
    .optionsGroup("Proving:")
    .option("--bench <command>", "what to time (default: the training)")
    .option("--pairs <number>", "how often to time each build (default: what fits in 45 s)", positiveInteger)
    .option("--min-gain <percent>", "exit with 3 unless this much time is saved", percentage)
    .option("--min-match <percent>", "exit with 3 unless the compiler matched this much of the hot code", percentage)
    .option("--json <file>", "write the result here; - is standard output")
    .optionsGroup("Running:");
  addClosingOptions(command, QUIET, EXAMPLES).action(async (flags: Flags<PgoOptions>) => {
    const [stranger] = command.args;
    const steps = command.commands.map((step) => step.name());
    if (stranger !== undefined)
      throw usageError(
        `'${stranger}' is not a step of pgo. ${suggestion(stranger, steps)} A command of several words needs quotes.`,
      );
    finish(await runPgo(flags));
  });
  defineSteps(command, finish);
  for (const step of command.commands) step.allowExcessArguments(false);
}

function addBuildOptions(command: Command): Command {
  return command
    .addOption(new Option("--mode <mode>", "how to profile (default: instrument)").choices(MODES))
    .addOption(new Option("--compiler <name>", "which one to guide, if the build runs several").choices(COMPILERS))
    .option("--dir <dir>", DIR)
    .option("--verbose", "show the commands' output instead of logging it");
}

function defineSteps(pgo: Command, finish: Finish): void {
  const conclude = (result: PgoStepResult, { quiet, color }: Flags<object>, summary: string): number => {
    const exitCode = printDiagnostics(result.diagnostics, color);
    if (!quiet) print(`${printable(summary)}\n`);
    return exitCode;
  };
  pgo
    .command("flags")
    .description("Prints the flags to compile and link with.")
    .addOption(new Option("--compiler <name>", "whose flags").choices(COMPILERS).makeOptionMandatory())
    .addOption(new Option("--mode <mode>", "how to profile (default: instrument)").choices(MODES))
    .option("--use <profile>", "those that build with this profile (default: those that build for profiling)")
    .option("--dir <dir>", "the program is to write its counts under this (default: .arcwise-pgo)")
    .addHelpText("after", '\nExample:\n  make CFLAGS="-O2 $(arcwise pgo flags --compiler gcc)"')
    .action(async (flags: PgoFlagsOptions) =>
      print(
        `${(await (await import("../../tasks/pgo/steps.js")).pgoFlags(flags)).map((flag) => flag.replace(/(?<==).*/s, shellWord)).join(" ")}\n`,
      ),
    );
  const instrument = pgo
    .command("instrument")
    .description("Builds for profiling, and leaves that build in place.")
    .requiredOption("--build <command>", "builds the program")
    .option("--use <profile>", "the first round's profile, for the second round of --mode cs");
  addClosingOptions(
    addBuildOptions(instrument),
    QUIET,
    "\nExample:\n  arcwise pgo instrument --build 'make -j8'",
  ).action(async (flags: Flags<PgoInstrumentOptions>) => {
    const { pgoInstrument } = await import("../../tasks/pgo/steps.js");
    const next = flags.mode === "sample" ? "Record it with perf into" : "Its runs write to";
    finish(
      await building(flags, async (options) => {
        const result = await pgoInstrument(options);
        return conclude(
          result,
          flags,
          `Compiled ${plural(result.files, "source")}. ${next} ${result.output}; then run 'arcwise pgo collect'.`,
        );
      }),
    );
  });
  const collect = pgo
    .command("collect")
    .description("Adds up raw profiles or recordings into a stored profile.")
    .argument("[input...]", "files or folders, each as PATH or WEIGHT,PATH (default: what the last build's runs wrote)")
    .option("-o, --output <dir>", "where to store it (default: .arcwise-pgo/profile)")
    .option("--binary <file>", "a program that recordings are of; repeatable (default: the last build's)", append)
    .option("--dir <dir>", "where the last build's files are (default: .arcwise-pgo)");
  addClosingOptions(collect, QUIET, "\nExample:\n  arcwise pgo collect monday 3,friday -o profile").action(
    async (given: string[], flags: Flags<PgoCollectOptions>) => {
      const inputs = given.map((input) => {
        const [, weight, path] = /^(\d+),(.+)$/s.exec(input) ?? [];
        return path === undefined ? input : { path, weight: Number(weight) };
      });
      const result = await (await import("../../tasks/pgo/collect.js")).pgoCollect({ ...flags, inputs });
      finish(
        conclude(
          result,
          flags,
          `Collected ${plural(result.files, "file")}. Build with 'arcwise pgo --build COMMAND --use ${shellWord(result.output)}'.`,
        ),
      );
    },
  );
  const relocate = pgo
    .command("relocate")
    .description("Copies .gcda files to where GCC looks for them with another object folder.")
    .requiredOption("--from <dir>", "the object folder of the profiled build, as the compiler's -o spelled it")
    .requiredOption("--to <dir>", "that of the optimised build, likewise")
    .option("--profile <dir>", "the folder given to -fprofile-generate= (default: the counts lie beside the objects)");
  addClosingOptions(relocate, QUIET, "\nExample:\n  arcwise pgo relocate --from obj/generate --to obj/use").action(
    async (flags: Flags<PgoRelocateOptions>) => {
      const result = await (await import("../../tasks/pgo/relocate.js")).pgoRelocate(flags);
      finish(
        conclude(result, flags, `Relocated the counts of ${plural(result.files, "object")}, in ${result.output}.`),
      );
    },
  );
}

async function runPgo(flags: Flags<PgoOptions>): Promise<number> {
  const [{ pgo }, { renderFailedGates, renderPgo }, { painter }] = await Promise.all([
    import("../../tasks/pgo/pgo.js"),
    import("../../report/pgo/pgo-text.js"),
    import("../../report/style.js"),
  ]);
  return building(flags, async (options) => {
    const result = await pgo(options);
    printDiagnostics(result.diagnostics, flags.color);
    if (!flags.quiet)
      (flags.json === "-" ? printError : print)(renderPgo(result, painter(describeTerminal(1, flags.color).colour)));
    printError(renderFailedGates(result));
    return result.gates.every(({ passed }) => passed) ? DONE : GATE_NOT_MET;
  });
}

/** A signal goes to the command that is running, so that the tree can still be put in order. */
async function building<Options extends PgoInstrumentOptions>(
  flags: Flags<Options>,
  work: (options: Options) => Promise<number>,
): Promise<number> {
  let stoppedBy: string | undefined;
  const onStart = (kill: (signal: string) => void): void => {
    for (const signal of ["SIGHUP", "SIGINT", "SIGTERM"])
      process.on(signal, () => {
        stoppedBy = signal;
        kill(signal);
      });
  };
  const onMessage = flags.quiet ? undefined : (message: string): void => printError(`${printable(message)}\n`);
  try {
    return await work({ ...flags, onStart, onMessage });
  } catch (error) {
    if (stoppedBy) return endAs({ signal: stoppedBy });
    throw error;
  }
}

function percentage(text: string): number {
  if (!/^-?\d+(\.\d+)?%?$/.test(text)) throw new InvalidArgumentError("It must be a percentage, such as 5.");
  return Number.parseFloat(text);
}
