import type { Diagnostic } from "../../base/diagnostics.js";

/** Why a function stays where it is. */
export type Obstacle =
  | "data-in-code"
  | "inner-call"
  | "label-arithmetic"
  | "odd-branch"
  | "overlapping-symbols"
  | "own-section"
  | "undecodable"
  | "unknown-reference"
  | "unwind-information";

/** The functions that stay for one reason. */
export interface KeptFunctions {
  reason: Obstacle;
  /** The hottest first. */
  names: string[];
  /** Of the profile, from 0 to 1. */
  share: number;
}

/** What `arcwise optimize --json` writes. A part that the compiler split from a function counts as one. */
export interface OptimizeResult {
  formatVersion: 1;
  /** How many the program has, and how many were rewritten. */
  functions: number;
  rewritten: number;
  /** Of those that were to be rewritten. */
  kept: KeptFunctions[];
  /** Absent without a profile. */
  profile?: {
    /** `samples` has counts that were inferred, whose scale means nothing. */
    kind: "branches" | "samples";
    /** The share of it that lies in rewritten functions, from 0 to 1. */
    share: number;
    /** How many functions the profile knows only the calls of, because our counting build could not move them. */
    uncounted: number;
    /** Direct branches and jumps. */
    takenBranches: { before: number; after: number };
    /** Of the functions that ran; afterwards, without their cold parts. */
    hotBytes: { before: number; after: number };
  };
  diagnostics: Diagnostic[];
}
