import type { ToolStreams } from "./tool-streams.js";

interface GcovToolOptions extends ToolStreams {
  /** Name each file as it is read. */
  verbose?: boolean;
}

/** The options of `arcwise gcov-tool merge`. */
export interface GcovToolMergeOptions extends GcovToolOptions {
  /** Two folders or more. Files with the same path under them are merged. */
  inputs: string[];
  /** A whole number for each. The default is 1. */
  weight?: number[];
  /** The default is `merged_profile`. */
  output?: string;
}

/** The options of `arcwise gcov-tool merge-stream`. */
export interface GcovToolMergeStreamOptions extends GcovToolOptions {
  /** The default is standard input. */
  input?: string;
  /** For the counts that are there, and for the stream's. */
  weight?: number[];
}

/** The options of `arcwise gcov-tool rewrite`. */
export interface GcovToolRewriteOptions extends GcovToolOptions {
  input: string;
  /** A factor, such as `0.5` or `2/3`. */
  scale?: string;
  /** What the highest count of an arc is to become. */
  normalize?: number;
  /** The default is `rewrite_profile`. */
  output?: string;
}

/** The options of `arcwise gcov-tool overlap`. */
export interface GcovToolOverlapOptions extends GcovToolOptions {
  /** Two folders. */
  inputs: string[];
  /** Print a line for each function, and for each object. */
  function?: boolean;
  object?: boolean;
  /** Name objects by their whole paths. */
  fullname?: boolean;
  /** List only what is hot. */
  hotonly?: boolean;
  /** The share of all counts from which one arc is hot. The default is 0.005. */
  hotThreshold?: number;
}
