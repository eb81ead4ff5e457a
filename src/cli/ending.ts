// For the commands that run another program, and end as it does.

import type { Ending } from "../base/ending.js";
import { printable } from "../base/text.js";
import { load } from "../host/installation.js";
import { FAILED } from "./exit-codes.js";
import { printError } from "./print.js";

/** Node has its own use for these, so they would not end it. */
const NOT_FATAL = ["SIGPIPE", "SIGUSR1", "SIGXFSZ"];

/** After a signal, a shell or make must see the same death, or it would go on after Ctrl-C. */
export function endAs({ exitCode, signal, error }: Ending): number {
  if (error) printError(`error: ${printable(error)}\n`);
  if (!signal) return exitCode ?? FAILED;
  process.removeAllListeners(signal);
  if (!NOT_FATAL.includes(signal)) process.kill(process.pid, signal);
  return 128 + load<typeof import("node:os")>("node:os").constants.signals[signal as NodeJS.Signals];
}
