import type { ToolStreams } from "./tool-streams.js";

/** The options of `arcwise llvm-profgen`, under the names of its flags. */
export interface LlvmProfgenOptions extends ToolStreams {
  binary: string;
  debugBinary?: string;
  dwp?: string;
  /** One of these four is the input. `perfdata` and `perfscript` each take either kind of recording. */
  perfdata?: string;
  perfscript?: string;
  unsymbolizedProfile?: string;
  llvmSampleProfile?: string;
  pid?: number;
  perfEvent?: string;
  output?: string;
  /** The default is `extbinary`. */
  format?: "text" | "binary" | "extbinary" | "gcc";
  useMd5?: boolean;
  populateProfileSymbolList?: boolean;
  skipSymbolization?: boolean;
  useOffset?: boolean;
  useFirstLoadableSegmentAsBase?: boolean;
  ignoreStackSamples?: boolean;
  leadingIpOnly?: boolean;
  useDwarfCorrelation?: boolean;
  fillZeroForAllFuncs?: boolean;
  updateTotalSamples?: boolean;
  trimColdProfile?: boolean;
  /** In these three, -1 is no limit. */
  compressRecursion?: number;
  csprofMaxContextDepth?: number;
  maxSearchDepth?: number;
  inferMissingFrames?: boolean;
  csprofMergeColdContext?: boolean;
  csprofMaxColdContextDepth?: number;
  genCsNestedProfile?: boolean;
  csspgoPreinliner?: boolean;
  useContextCostForPreinliner?: boolean;
  csspgoReplayPreinline?: boolean;
  csspgoPreinlinerMultiplierForPreviousInlining?: number;
  sampleProfileHotInlineThreshold?: number;
  sampleProfileColdInlineThreshold?: number;
  sampleProfileInlineGrowthLimit?: number;
  sampleProfileInlineLimitMin?: number;
  sampleProfileInlineLimitMax?: number;
  profileSummaryCutoffHot?: number;
  profileSummaryCutoffCold?: number;
  profileSummaryHotCount?: number;
  profileSummaryColdCount?: number;
  profileDensityThreshold?: number;
  profileDensityCutoffHot?: number;
  showDensity?: boolean;
  showMmapEvents?: boolean;
  showDetailedWarning?: boolean;
  showDisassemblyOnly?: boolean;
  disassembleFunctions?: string[];
  showSourceLocations?: boolean;
  showCanonicalFname?: boolean;
  showPseudoProbe?: boolean;
}

/** What `create_gcov` and `create_llvm_prof` share. */
export interface AutofdoOptions extends ToolStreams {
  binary: string;
  /** Recordings, or AutoFDO's text of addresses. They are told apart by their content. */
  profiles: string[];
  output: string;
  /** False to leave branch stacks unread. */
  useLbr?: boolean;
  ignoreBuildId?: boolean;
  /** Leave out the functions with less than this share of all counts, from 0 to 1. */
  sampleThresholdFrac?: number;
}

/** The options of `arcwise create_gcov`. */
export interface CreateGcovOptions extends AutofdoOptions {
  /** The default is the version that the binary's compiler reads. */
  gcovVersion?: number;
}

/** The options of `arcwise create_llvm_prof`. */
export interface CreateLlvmProfOptions extends AutofdoOptions {
  /** The default is `text`. */
  format?: "text" | "binary" | "extbinary";
  profSymList?: boolean;
}
