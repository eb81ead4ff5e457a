import type { BranchSelection } from "../analysis/branch-selection.js";

/** The options of `arcwise report`. Relative paths start at the working directory. */
export interface ReportOptions {
  /** Folders to search, and data files. The default is the working directory. */
  paths?: string[];
  /** Where to write an lcov tracefile; `-` is standard output. */
  lcov?: string | string[];
  /** Where to write the result as JSON; `-` is standard output. */
  json?: string | string[];
  /** Globs: only sources that match one of these count. */
  include?: string[];
  /** Globs: sources that match one of these do not count. */
  exclude?: string[];
  /** Count system and toolchain headers too. */
  allFiles?: boolean;
  /** Where sources are, and what shown paths are relative to. The default is the working directory. */
  root?: string;
  /** Each `FROM=TO` says that sources which were compiled under FROM are now under TO. */
  mapPath?: string[];
  /** The default is `source`. */
  branches?: BranchSelection;
  /** List each file's functions in the result, as writing JSON does anyway. Demangling takes time. */
  listFunctions?: boolean;
  /** Give diagnostics about lost data the severity `error`. */
  strict?: boolean;
  /** How many threads to use, unless the job is small. The default is as many as make it faster. */
  jobs?: number;
  /** Called now and then with the share of the input that has been read, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}
