#!/usr/bin/env node
import type { ArcwiseError } from "../base/diagnostics.js";
import { printable } from "../base/text.js";
import { version } from "../base/version.js";
import { describeTerminal } from "../host/terminal.js";
import { renderDiagnostics } from "../report/diagnostics-text.js";
import { DROP_INS, EXAMPLES } from "./drop-ins/index.js";
import { DONE, FAILED, WRONG_USAGE } from "./exit-codes.js";
import { print, printError } from "./print.js";

async function dispatch(args: string[]): Promise<number> {
  if (args[0] === "--version") {
    print(`${version}\n`);
    return DONE;
  }
  const asksForHelp = args[0] === "help";
  if (args[asksForHelp ? 1 : 0] === "cc")
    return (await import("./commands/cc.js")).runCc(asksForHelp ? ["--help"] : args.slice(1));
  const [name, ...rest] = asksForHelp ? [args[1], "--help"] : args;
  const dropIn = DROP_INS.get(name);
  if (dropIn) {
    const exitCode = await dropIn.run(rest);
    if (rest.join() === "--help" && name in EXAMPLES) print(`\nExample:\n  arcwise ${name} ${EXAMPLES[name]}\n`);
    return exitCode;
  }
  return (await import("./program.js")).runProgram(args);
}

/** Each command's bundle has its own copy of the class. */
function isArcwiseError(error: unknown): error is ArcwiseError {
  return error instanceof Error && error.name === "ArcwiseError";
}

function explain(error: unknown): number {
  if (!isArcwiseError(error)) {
    const reason = printable(error instanceof Error ? error.message : String(error));
    printError(`error: Arcwise failed unexpectedly: ${reason}. Please report this, with the command and its inputs.\n`);
    return FAILED;
  }
  printError(`${renderDiagnostics(error.diagnostics, describeTerminal(2).colour)}error: ${printable(error.message)}\n`);
  return error.kind === "usage" ? WRONG_USAGE : FAILED;
}

// All output is written by now, so there is no need to wait for threads and memory to be tidied away.
void dispatch(process.argv.slice(2))
  .catch(explain)
  .then(process.exit, () => process.exit(FAILED));
