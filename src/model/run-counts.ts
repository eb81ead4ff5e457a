import type { Caller } from "./function-samples.js";

/** How often control went from one instruction to another. Both are given as places in the program's code. */
export interface Passage {
  from: number;
  to: number;
  count: number;
}

/** What ran under one chain of calls. */
export interface RunCounts {
  /** The places of the calls, outermost first. */
  calls: number[];
  /** The same in the source's terms, with the function that ran last. A profile of lines has these instead. */
  frames: Caller[] | undefined;
  /** That function is inlined into the one before it. */
  isInlined: boolean;
  /** Each from its first instruction through its last. */
  ranges: Passage[];
  branches: Passage[];
}

export function emptyRunCounts(calls: number[] = [], frames?: Caller[], isInlined = false): RunCounts {
  return { calls, frames, isInlined, ranges: [], branches: [] };
}

/** A program's counts before they are turned into lines. */
export interface AddressProfile {
  isContextSensitive: boolean;
  /** Worked out from plain samples, not counted from branch stacks. */
  isEstimated: boolean;
  contexts: RunCounts[];
}
