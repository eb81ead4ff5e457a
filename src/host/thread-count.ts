// Each thread compiles the code anew and builds its own tables, which costs about as much as reading
// some hundred megabytes. If processors are to spare, most of that is done on them.

import { load } from "./installation.js";

const BYTES_PER_REQUESTED_THREAD = 2 << 20;
const BYTES_PER_THREAD_WITH_SPARE_PROCESSORS = 32 << 20;
const BYTES_PER_THREAD_OTHERWISE = 128 << 20;
/** Beyond this, merging the threads' results costs more than they save. */
const MOST_THREADS_BY_DEFAULT = 16;

/** Whether a job of this size should have that many threads. `requested` is the user's number, if any. */
export function deservesThreads(threads: number, bytes: number, requested: number | undefined): boolean {
  if (requested !== undefined) return threads <= requested && bytes >= threads * BYTES_PER_REQUESTED_THREAD;
  if (threads > MOST_THREADS_BY_DEFAULT || bytes < threads * BYTES_PER_THREAD_WITH_SPARE_PROCESSORS) return false;
  const processors = countProcessors();
  return 2 * threads <= processors || (threads <= processors && bytes >= threads * BYTES_PER_THREAD_OTHERWISE);
}

let processorCount: number | undefined;

function countProcessors(): number {
  processorCount ??= load<typeof import("node:os")>("node:os").availableParallelism();
  return processorCount;
}
