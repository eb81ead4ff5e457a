/** The columns of llvm-cov's tables. */
export interface TableFlags {
  /** The default is true. */
  showRegionSummary?: boolean;
  /** The default is true. */
  showBranchSummary?: boolean;
  showMcdcSummary?: boolean;
  showInstantiationSummary?: boolean;
  /** The default is to colour what goes to a terminal. */
  useColor?: boolean;
}

/** What `llvm-cov show` puts in a listing. */
export interface SourceListingFlags {
  /** The default is true, unless `showRegions` is. */
  showLineCounts?: boolean;
  showRegions?: boolean;
  showLineCountsOrRegions?: boolean;
  showBranches?: "count" | "percent";
  showMcdc?: boolean;
  showExpansions?: boolean;
  /** The default is true. */
  showInstantiations?: boolean;
  useColor?: boolean;
}

/** What `llvm-cov export` leaves out. */
export interface ExportFlags {
  summaryOnly?: boolean;
  skipExpansions?: boolean;
  skipFunctions?: boolean;
  /** Only lcov can. */
  skipBranches?: boolean;
}

/** The flags of `llvm-cov gcov`. */
export interface LlvmGcovFlags {
  allBlocks?: boolean;
  branchProbabilities?: boolean;
  branchCounts?: boolean;
  demangledNames?: boolean;
  functionSummaries?: boolean;
  hashFilenames?: boolean;
  intermediateFormat?: boolean;
  longFileNames?: boolean;
  noOutput?: boolean;
  /** A folder, or an object file. */
  objectDirectory?: string;
  preservePaths?: boolean;
  relativeOnly?: boolean;
  sourcePrefix?: string;
  stdout?: boolean;
  unconditionalBranches?: boolean;
}
