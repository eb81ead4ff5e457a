/** What `llvm-profdata show` lists. */
export interface ProfileListingFlags {
  allFunctions?: boolean;
  /** List the functions whose names contain this. */
  function?: string;
  counts?: boolean;
  icTargets?: boolean;
  memopSizes?: boolean;
  showVtables?: boolean;
  /** List the context-sensitive records instead of the others. */
  showcs?: boolean;
  /** List in the text form of profiles. */
  text?: boolean;
  /** List only the names of the functions that ran. */
  covered?: boolean;
  topn?: number;
  valueCutoff?: bigint | number;
  listBelowCutoff?: boolean;
  detailedSummary?: boolean;
  /** In millionths. */
  detailedSummaryCutoffs?: number[];
  binaryIds?: boolean;
  profileVersion?: boolean;
  temporalProfileTraces?: boolean;
}

/** What `llvm-profdata show --sample` lists. */
export interface SampleListingFlags
  extends Pick<ProfileListingFlags, "allFunctions" | "function" | "topn" | "detailedSummary"> {
  json?: boolean;
  hotFuncList?: boolean;
  showProfSymList?: boolean;
  showSecInfoOnly?: boolean;
}

/** What `llvm-profdata overlap` lists. */
export interface ProfileOverlapFlags {
  /** Also compare each function whose name contains this. */
  function?: string;
  /** Also compare each function with a count of at least this. */
  valueCutoff?: bigint | number;
  /** Compare the context-sensitive counts. */
  cs?: boolean;
  /** For sample profiles: also compare each function that is less alike than this, in millionths. */
  similarityCutoff?: number;
}
