import type { ProfileListingFlags, ProfileOverlapFlags } from "../report/profdata/options.js";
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
}

/** The options of `arcwise llvm-profdata show`. */
export interface LlvmProfdataShowOptions extends ProfileListingFlags, ToolStreams {
  /** `-` is standard input. */
  input: string;
  output?: string;
}

/** The options of `arcwise llvm-profdata overlap`. */
export interface LlvmProfdataOverlapOptions extends ProfileOverlapFlags, ToolStreams {
  base: string;
  test: string;
  output?: string;
}
