// The calling thread is one of the workers. All of them take jobs from one list through a shared
// counter, so no job waits on a message, and a thread that starts late just takes fewer.

import type { Worker } from "node:worker_threads";
import { ArcwiseError } from "../base/diagnostics.js";
import { reasonOf } from "./files.js";
import { bundledFile, load } from "./installation.js";

const NEXT_JOB = 0;
const WORK_DONE = 1;

/** Hands out job numbers, and adds up progress, across threads. */
export class JobCounter {
  constructor(readonly shared: Int32Array = new Int32Array(new SharedArrayBuffer(8))) {}

  take(): number {
    return Atomics.add(this.shared, NEXT_JOB, 1);
  }

  /** Returns the total so far. */
  addProgress(amount: number): number {
    return Atomics.add(this.shared, WORK_DONE, amount) + amount;
  }
}

export class Workers<Request, Reply> {
  private readonly started: { worker: Worker; reply: Promise<Reply> }[] = [];

  get count(): number {
    return this.started.length;
  }

  start(): void {
    const threads = load<typeof import("node:worker_threads")>("node:worker_threads");
    // With streams of its own, a worker does not make this thread set up standard output.
    const worker = new threads.Worker(bundledFile("worker.cjs"), { stdout: true, stderr: true, execArgv: [] });
    const reply = new Promise<Reply>((resolve, reject) => {
      const fail = (reason: string): void =>
        reject(new ArcwiseError("failed", `A worker thread failed: ${reason}. Try again with -j 1.`));
      worker.once("message", resolve);
      worker.once("error", (error) => fail(reasonOf(error)));
      worker.once("exit", () => fail("it stopped without a result"));
    });
    // A reply that is never asked for must not count as an unhandled failure.
    reply.catch(() => {});
    this.started.push({ worker, reply });
  }

  send(request: Request): void {
    for (const { worker } of this.started) worker.postMessage(request);
  }

  replies(): Promise<Reply[]> {
    return Promise.all(this.started.map(({ reply }) => reply));
  }

  stop(): void {
    for (const { worker } of this.started) void worker.terminate();
  }
}
