import type { ExportFlags, LlvmGcovFlags, SourceListingFlags, TableFlags } from "../report/llvm-cov/options.js";
import type { ToolStreams } from "./tool-streams.js";

/** What `arcwise llvm-cov show`, `report` and `export` read. */
export interface LlvmCovInputs extends ToolStreams {
  /** A profile of any version: indexed, raw or text. */
  instrProfile: string;
  /** Executables, libraries, objects or archives. */
  objects?: string[];
  /** Only these sources, or those in these folders. */
  sources?: string[];
  /** The architecture to read of each object, or one for all of them. */
  arch?: string[];
  /** POSIX regular expressions. */
  ignoreFilenameRegex?: string[];
  /** Each is `from,to`: sources under the first folder are found under the second. */
  pathEquivalence?: string[];
  /** What relative source paths start from, instead of the folder that the compiler ran in. */
  compilationDir?: string;
  /** Folders with a `.build-id` tree, for the binaries that wrote the profile and were not named. */
  debugFileDirectory?: string[];
  /** Fail if one of those binaries is not found. */
  checkBinaryIds?: boolean;
}

/** The options of `arcwise llvm-cov show`. */
export interface LlvmCovShowOptions extends LlvmCovInputs, SourceListingFlags, TableFlags {
  /** `html` is Arcwise's own report. Without `outputDir`, it is written as one page. */
  format?: "text" | "html";
  /** For HTML: how many columns a tab takes. */
  tabSize?: number;
  /** For HTML: `HIGH,LOW`, the percentages from which coverage is shown as good and as fair. */
  coverageWatermark?: string;
  /** Write a file for each source here, and an index. */
  outputDir?: string;
  /** Write an index for each folder too. */
  showDirectoryCoverage?: boolean;
  projectTitle?: string;
  /** A command and its arguments. It gets a symbol on each line, and gives a name on each. */
  demangler?: string[];
  /** Show only the functions whose names contain one of these, match a pattern, or are in a list. */
  name?: string[];
  nameRegex?: string[];
  nameAllowlist?: string[];
  /** Show only the functions whose coverage, in percent, is past one of these. */
  lineCoverageGt?: number;
  lineCoverageLt?: number;
  regionCoverageGt?: number;
  regionCoverageLt?: number;
}

/** The options of `arcwise llvm-cov report`. */
export interface LlvmCovReportOptions extends LlvmCovInputs, TableFlags {
  /** A table of each source's functions. It needs `sources`. */
  showFunctions?: boolean;
  demangler?: string[];
}

/** The options of `arcwise llvm-cov export`. */
export interface LlvmCovExportOptions extends LlvmCovInputs, ExportFlags {
  /** `text`, the default, is JSON. */
  format?: "text" | "lcov";
}

/** The options of `arcwise llvm-cov gcov`. */
export interface LlvmCovGcovOptions extends LlvmGcovFlags, ToolStreams {
  /** Source or object files. */
  files: string[];
  /** The notes and the counts, if they are not named after those. */
  gcno?: string;
  gcda?: string;
}
