import type { ProfileListingFlags, ProfileOverlapFlags, SampleListingFlags } from "../report/profdata/options.js";
import type { ToolStreams } from "./tool-streams.js";

/** The options of `arcwise llvm-profdata merge`. */
export interface LlvmProfdataMergeOptions extends ToolStreams {
  /** Files, or folders of them. A weight multiplies the counts. */
  inputs?: (string | { path: string; weight: bigint | number })[];
  /** A file that lists more of them, a line each, as `path` or `weight,path`. */
  inputFiles?: string;
  /** The default is the output stream. */
  output?: string;
  /** Write the text form instead of an indexed profile. */
  text?: boolean;
  /** The default is the version that the inputs' compiler accepts. */
  indexedVersion?: number;
  /** Leave out the functions that never ran. */
  sparse?: boolean;
  /** Fail if `any` input is bad, which is the default, if `all` are, or never. */
  failureMode?: "any" | "all" | "warn";
  /** A file with a line `old new` for each function to rename. */
  remappingFile?: string;
  /** Keep only the functions that match this POSIX regular expression. */
  function?: string;
  /** Leave out the functions that match this one. */
  noFunction?: string;
  keepVtableSymbols?: boolean;
  temporalProfileTraceReservoirSize?: number;
  temporalProfileMaxTraceLength?: number;
  /** The program, or its debug file, that tells the functions of raw profiles made with `-profile-correlate=debug-info`. */
  debugInfo?: string;
  /** The same for `-profile-correlate=binary`. */
  binaryFile?: string;
  /** A sample profile. Functions that it finds hot are no longer cold in the result. */
  supplementInstrWithSample?: string;
  zeroCounterThreshold?: number;
  supplMinSizeThreshold?: number;
  instrProfColdThreshold?: bigint | number;
  /** The inputs are sample profiles. The options below are only for those. */
  sample?: boolean;
  /** The default is `extbinary`, unless `text` is set. */
  format?: "binary" | "extbinary" | "gcc";
  /** A file that lists the program's functions, a line each. */
  profSymList?: string;
  dropProfileSymbolList?: boolean;
  compressAllSections?: boolean;
  useMd5?: boolean;
  genPartialProfile?: boolean;
  /** The discriminators of text inputs are flow-sensitive. */
  profileIsfs?: boolean;
  sampleMergeColdContext?: boolean;
  sampleTrimColdContext?: boolean;
  sampleFrameDepthForColdContext?: number;
  convertSampleProfileLayout?: "nest" | "flat";
  /** Leave out the coldest functions until the output has at most this many bytes. */
  outputSizeLimit?: number;
}

/** The options of `arcwise llvm-profdata show`. */
export interface LlvmProfdataShowOptions extends ProfileListingFlags, SampleListingFlags, ToolStreams {
  /** The input is a sample profile. */
  sample?: boolean;
  /** `-` is standard input. */
  input: string;
  output?: string;
}

/** The options of `arcwise llvm-profdata overlap`. */
export interface LlvmProfdataOverlapOptions extends ProfileOverlapFlags, ToolStreams {
  /** The inputs are sample profiles. */
  sample?: boolean;
  base: string;
  test: string;
  output?: string;
}
