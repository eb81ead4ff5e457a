// A signal ends Node at once, which would leave the draft of an output behind. But a handler runs only between turns of the
// event loop, so with one installed for good, Ctrl-C could not stop a long computation. So handlers are there only while
// a draft is, and work that never yields runs under V8's own watch for Ctrl-C. The library leaves signals to its caller.

import fs from "node:fs";
import type { Script } from "node:vm";
import { printable } from "../base/text.js";
import { load, ownsProcess } from "./installation.js";

const SIGNALS = ["SIGHUP", "SIGINT", "SIGTERM"] as const;
const WORK = "arcwiseInterruptibleWork";

/** The outputs that are being written, by their drafts. */
const drafts = new Map<string | Buffer, string | undefined>();
let caller: Script | undefined;

/** Returns what to call once the draft is gone. */
export function noteDraft(draft: string | Buffer, target?: string): () => void {
  drafts.set(draft, target);
  return () => void drafts.delete(draft);
}

/** For work that writes drafts and never yields. */
export function interruptibly(work: () => void): void {
  if (!ownsProcess() || process.listenerCount("SIGINT") > 0) {
    work();
    return;
  }
  caller ??= new (load<typeof import("node:vm")>("node:vm").Script)(`${WORK}()`);
  Object.assign(globalThis, { [WORK]: work });
  try {
    caller.runInThisContext({ breakOnSigint: true, displayErrors: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_INTERRUPTED") endBy("SIGINT");
    throw error;
  }
}

/** For work that writes drafts, and yields now and then. */
export async function interruptiblyAsync<Result>(work: () => Promise<Result>): Promise<Result> {
  const signals = ownsProcess() ? SIGNALS.filter((signal) => process.listenerCount(signal) === 0) : [];
  for (const signal of signals) process.on(signal, endBy);
  try {
    return await work();
  } finally {
    if (signals.length > 0) await hearSignals();
    for (const signal of signals) process.off(signal, endBy);
  }
}

/** Lets the event loop go once round, so that a signal which is on its way arrives. */
export function hearSignals(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}

/** A shell or make must see the same death, or it would go on. */
function endBy(signal: string): void {
  for (const [draft, target] of drafts) {
    fs.rmSync(draft, { recursive: true, force: true });
    if (target !== undefined)
      fs.writeSync(2, `error: ${printable(target)}: ${signal} stopped the work on it, so it is as it was before.\n`);
  }
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
}
