import type { Command } from "commander";
import { printable } from "../../base/text.js";
import { isTerminal } from "../../host/terminal.js";
import type { RunOptions } from "../../tasks/run.js";
import { endAs } from "../ending.js";
import { printError } from "../print.js";
import type { Finish } from "./inputs.js";

const PASSED_ON = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGUSR1", "SIGUSR2"] as const;
/** A terminal sends these to the command itself, and a second one may make it quit without writing its counts. */
const FROM_KEYS = ["SIGINT", "SIGQUIT"];

const EXAMPLES = `
Examples:
  arcwise run -- make check                     a whole suite
  arcwise run --test parser -- ./test_parser    one test, by name
  arcwise report --html coverage                then, for all the runs`;

export function defineRun(program: Command, finish: Finish): void {
  program
    .command("run")
    .summary("run a command and keep its counts apart")
    .description(
      "Runs a command and collects what every coverage runtime writes, in a folder of its own. Exits as the command does.",
    )
    .usage("[options] -- command [argument...]")
    .argument("<command...>", "the program and its arguments")
    .passThroughOptions()
    .option("--test <name>", "credit the counts to this test")
    .option("--dir <dir>", "store the run here (default: .arcwise)")
    .option("-q, --quiet", "do not warn if the command writes no counts")
    .helpOption("-h, --help", "show this help")
    .addHelpText("after", EXAMPLES)
    .action(async (command: string[], flags: RunOptions & { quiet?: boolean }) =>
      finish(await runCommand({ ...flags, command })),
    );
}

async function runCommand({ quiet, ...options }: RunOptions & { quiet?: boolean }): Promise<number> {
  const { run } = await import("../../tasks/run.js");
  let kill: ((signal: string) => void) | undefined;
  const hasKeys = isTerminal(0);
  for (const signal of PASSED_ON) process.on(signal, () => (hasKeys && FROM_KEYS.includes(signal)) || kill?.(signal));
  const onStart = (send: (signal: string) => void): void => {
    kill = send;
  };
  const { exitCode, signal, error, folder } = await run({ ...options, onStart });
  if (!error && !folder && !quiet) {
    const cause = signal ? `${signal} ended it first` : "it may not be built for coverage";
    printError(`warning: ${printable(options.command[0])} wrote no counts: ${cause}.\n`);
  }
  return endAs({ exitCode, signal, error });
}
