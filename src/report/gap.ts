import type { Metric } from "../model/metrics.js";

/** Something that is not covered. */
export interface Gap {
  path: string;
  line: number;
  /** In bytes, from 1. Where the data has none, the line's first that is not blank. */
  column: number;
  /** Present for a run of lines. */
  lastLine?: number;
  metric: Metric;
  /** Its place among the line's items of that metric, from 1, as a suppression names it. */
  item?: number;
  message: string;
  /** With a decision's first missed condition, if the data has its vectors: all about it, and the same in sentences. */
  decision?: DecisionDetail;
  notes?: string[];
}

export interface TestVector {
  /** A letter for each condition: `T`, `F`, or `-` if it is not evaluated. */
  values: string;
  result: boolean;
}

export interface DecisionDetail {
  variant: "masking" | "unique-cause";
  conditions: {
    text: string;
    /** A `constant` is not in the total. One that is `uncoverable` is, and a constant keeps it from deciding. */
    state: "shown" | "missed" | "constant" | "uncoverable";
    /** The values of the vectors that show it to decide by being true, and by being false. */
    whenTrue?: string;
    whenFalse?: string;
  }[];
  ran: TestVector[];
  /** Present if more ran than could be kept. */
  isPartial?: boolean;
  /** They would show every condition that is `missed`. */
  needed: TestVector[];
}

export interface McdcSummary {
  /** The definitions that the conditions were judged by. A tracefile leaves its own `unstated`. */
  variants: ("masking" | "unique-cause" | "unstated")[];
  /** They cannot be covered, and are not in the total. */
  constantConditions: number;
}
