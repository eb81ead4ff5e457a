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
}
