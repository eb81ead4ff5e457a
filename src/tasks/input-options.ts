import type { BranchSelection } from "../analysis/branch-selection.js";

/** What to read, and what of it counts. Relative paths start at the working directory. */
export interface InputOptions {
  /** Folders to search, and data files. The default is the working directory. */
  paths?: string[];
  /** Globs: only sources that match one of these count. */
  include?: string[];
  /** Globs: sources that match one of these do not count. */
  exclude?: string[];
  /** Count system and toolchain headers too. */
  allFiles?: boolean;
  /** False to ignore exclusion markers in the sources. */
  markers?: boolean;
  /** Regular expressions: a line that matches one does not count. */
  excludeLines?: string[];
  /** Regular expressions: the branches and conditions on a line that matches one do not count. */
  excludeBranches?: string[];
  /** Regular expressions: a function whose name or symbol matches one does not count. */
  excludeFunctions?: string[];
  /** JSON files that list what does not count, with reasons. */
  suppressions?: string[];
  /** Where sources are, and what shown paths are relative to. The default is the working directory. */
  root?: string;
  /** Each `FROM=TO` says that sources which were compiled under FROM are now under TO. */
  mapPath?: string[];
  /** Give diagnostics about lost data the severity `error`. */
  strict?: boolean;
  /** How many threads to use, unless the job is small. The default is as many as make it faster. */
  jobs?: number;
  /** Called now and then with the share of the input that has been read, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

/** What the jobs that judge coverage have in common. */
export interface MeasureOptions extends InputOptions {
  /** The default is `source`. */
  branches?: BranchSelection;
  /** Judge MC/DC by this definition, wherever the data has vectors. The default is what each compilation asked for. */
  mcdc?: "masking" | "unique-cause";
  /** A git revision. The changes are those since the work tree's history left it, committed or not. */
  diffBase?: string;
}
