// A job of a second or so spends more processor time in V8's optimising compiler than in our own code,
// and runs slow code until the compiler is done. With less inlining and no loop peeling the compiler
// is done sooner. Much longer jobs repay its full effort, and newer engines have a quicker tier.

import { load, ownsProcess } from "./installation.js";

const QUICK_COMPILER_FLAGS = "--max-inlined-bytecode-size=60 --no-turbo-loop-peeling";
const LEAST_BYTES = 2 << 20;
const MOST_BYTES_PER_THREAD = 128 << 20;
const FIRST_V8_WITH_MAGLEV = 12;

export function tuneEngineFor(inputBytes: number, threads: number): void {
  if (!ownsProcess() || Number.parseInt(process.versions.v8, 10) >= FIRST_V8_WITH_MAGLEV) return;
  if (inputBytes < LEAST_BYTES || inputBytes > MOST_BYTES_PER_THREAD * threads) return;
  load<typeof import("node:v8")>("node:v8").setFlagsFromString(QUICK_COMPILER_FLAGS);
}
