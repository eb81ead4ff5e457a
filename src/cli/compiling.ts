import { describeTerminal } from "../host/terminal.js";
import { renderDiagnostics } from "../report/diagnostics-text.js";
import type { CcOptions, CcResult } from "../tasks/cc-options.js";
import { endAs } from "./ending.js";
import { printError } from "./print.js";

/** Runs a compilation. A signal goes to the compiler, so that the temporary files can still be removed. */
export async function compiling(compile: (onStart: CcOptions["onStart"]) => Promise<CcResult>): Promise<number> {
  const result = await compile((kill) => {
    for (const signal of ["SIGHUP", "SIGINT", "SIGTERM"]) process.on(signal, () => kill(signal));
  });
  const diagnostics = result.diagnostics.map(({ lost: _lost, ...rest }) => rest);
  if (diagnostics.length > 0) printError(renderDiagnostics(diagnostics, describeTerminal(2).colour));
  return endAs(result);
}
