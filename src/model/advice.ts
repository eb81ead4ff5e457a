/** A hot direct call that the compiler left as a call. */
export interface UninlinedCall {
  caller: string;
  callee: string;
  /** Its share of all direct calls, from 0 to 1. Where calls are not counted, of what was sampled under them. */
  share: number;
  calleeBytes: number;
}

/** An indirect call that nearly always goes to one function. */
export interface DominantTarget {
  caller: string;
  file: string;
  line: number;
  target: string;
  /** Of that call's weight, from 0 to 1. */
  share: number;
}

/** The fewest functions that hold a share of the profile. */
export interface WorkingSet {
  share: number;
  functions: number;
  /** Absent if no program tells their sizes. */
  bytes?: number;
}

/** What a profile suggests trying. The hottest comes first. */
export interface Advice {
  uninlinedCalls: UninlinedCall[];
  dominantTargets: DominantTarget[];
  workingSet: WorkingSet[];
}
