import { Command, CommanderError } from "commander";
import { version } from "../base/version.js";
import { defineCompletion } from "./commands/completion.js";
import { defineDoctor } from "./commands/doctor.js";
import type { Finish } from "./commands/inputs.js";
import { defineMcdc } from "./commands/mcdc.js";
import { defineMerge } from "./commands/merge.js";
import { defineMissing } from "./commands/missing.js";
import { defineOptimize } from "./commands/optimize.js";
import { defineOrder } from "./commands/order.js";
import { definePgo } from "./commands/pgo.js";
import { defineProfile } from "./commands/profile.js";
import { defineReport } from "./commands/report.js";
import { defineRun } from "./commands/run.js";
import { defineShims } from "./commands/shims.js";
import { defineTests } from "./commands/tests.js";

import { DROP_INS } from "./drop-ins/index.js";
import { DONE, WRONG_USAGE } from "./exit-codes.js";
import { print, printError } from "./print.js";

const EXAMPLES = `
Examples:
  arcwise report --html coverage              after a run of a build with --coverage
  arcwise pgo --build make --train ./app      a faster program, with proof`;

/** Runs one of Arcwise's own commands. */
export async function runProgram(args: string[]): Promise<number> {
  let exitCode = DONE;
  const program = new Command("arcwise")
    .description("Coverage and profiles for C, C++ and Rust, read straight from the compiler's and perf's data.")
    .version(version, "-V, --version", "show the version")
    .helpOption("-h, --help", "show this help")
    .enablePositionalOptions()
    .configureOutput({ writeOut: print, writeErr: printError })
    .showHelpAfterError("(--help lists the options)")
    .exitOverride();
  const finish = (code: number): void => {
    exitCode = code;
  };
  const group = (heading: string, ...definitions: ((program: Command, finish: Finish) => void)[]): void => {
    program.commandsGroup(heading);
    for (const define of definitions) define(program, finish);
  };
  group("Coverage:", defineReport, defineRun, defineMerge, defineMissing, defineTests, defineDoctor, defineMcdc);
  // This and the drop-ins parse their own command lines; they are listed here for the help and for suggestions.
  program.command("cc").summary("compile C with Arcwise's own probes, through any compiler");
  group("Speed:", defineProfile, definePgo, defineOrder, defineOptimize);
  group("For old scripts:", defineShims);
  for (const [name, { summary }] of DROP_INS) program.command(name).summary(summary);
  group("Help:", defineCompletion);
  program.helpCommand("help [command]", "show a command's help").addHelpText("after", EXAMPLES);
  try {
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? DONE : WRONG_USAGE;
  }
  return exitCode;
}
