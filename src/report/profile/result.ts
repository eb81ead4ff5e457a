import type { Diagnostic } from "../../base/diagnostics.js";
import type { Advice } from "../../model/advice.js";

/** How much of a recording was of use. */
export interface Attribution {
  /** Such as `cpu-clock`. It is empty if the recording does not say. */
  event: string;
  samples: number;
  /** Those that a function was found for; in a profile for a compiler, a line of the program's source. */
  attributed: number;
  hasBranches: boolean;
}

export interface HotFunction {
  /** Demangled. */
  name: string;
  /** The file name of its program or library. Empty, as `file` is, if it is not known. */
  module: string;
  file: string;
  line: number;
  /** In its own code, with what is inlined there. */
  self: number;
  /** With all that it calls, if the profile has call stacks. */
  total: number;
  /** Its own share of the baseline, from 0 to 1. */
  baselineShare?: number;
}

export interface HotLine {
  /** If it is empty, `line` counts from the function's first. */
  file: string;
  line: number;
  /** The function that the line is written in. */
  function: string;
  /** The functions that run it as inlined code. */
  inlinedInto: string[];
  weight: number;
}

export interface HotCall {
  caller: string;
  callee: string;
  /** In the profile's `callUnit`. */
  weight: number;
}

export interface IndirectCall {
  caller: string;
  file: string;
  line: number;
  /** The commonest first. */
  targets: { name: string; weight: number }[];
}

/** Where a profile is hot. Each list has the hottest first. */
export interface HotSpots {
  /** What the weights measure: an event, or `counts`. */
  unit: string;
  /** `calls` if calls were counted. Otherwise they weigh what was sampled under them, in `unit`. */
  callUnit: string;
  total: number;
  functions: HotFunction[];
  lines: HotLine[];
  calls: HotCall[];
  indirectCalls: IndirectCall[];
  /** How much of its weight lies in the same functions as the baseline's, from 0 to 1. */
  overlap?: number;
}

/** What `arcwise profile --json` writes. */
export interface ProfileResult {
  formatVersion: 1;
  /** Absent unless an input is a recording. */
  attribution?: Attribution;
  /** Absent if the job was only to write a profile for a compiler. */
  hot?: HotSpots;
  /** There with `hot`. */
  advice?: Advice;
  /** With `remap`: the functions that got new names, mangled. */
  renamed?: { from: string; to: string }[];
  diagnostics: Diagnostic[];
}
