import type { ToolStreams } from "./tool-streams.js";

/** What `lcov`, `geninfo` and `genhtml` do to whatever they read. Patterns have lcov's wildcards, in which `*` crosses folders. */
export interface TracefileOptions extends ToolStreams {
  /** The default is true for functions, and false for the other two. */
  functionCoverage?: boolean;
  branchCoverage?: boolean;
  mcdcCoverage?: boolean;
  include?: string[];
  exclude?: string[];
  /** Each is `s/FROM/TO/`, and changes the sources' paths. */
  substitute?: string[];
  /** Regular expressions for the lines and the functions that are to go. */
  omitLines?: string[];
  eraseFunctions?: string[];
  forgetTestNames?: boolean;
  demangleCpp?: boolean;
  /** Write each line's checksum. */
  checksum?: boolean;
  /** Go on where two checksums of a line differ. */
  ignoreMismatch?: boolean;
  /** Leave out the branches that no one wrote, as `report` does. It needs the compiler's data or lcov 2's marks. */
  filterBranches?: boolean;
  /** Percentages, below which the exit code is 1. */
  failUnderLines?: number;
  failUnderBranches?: number;
  quiet?: boolean;
}

/** The options of `arcwise geninfo`. */
export interface GeninfoOptions extends TracefileOptions {
  /** Folders to search, and data files. */
  directory?: string[];
  /** `-` is standard output. Without it, `geninfo` writes a tracefile beside each data file, and `lcov` to standard output. */
  outputFile?: string;
  /** Read the notes, and give every item the count 0. */
  initial?: boolean;
  /** Count the objects that never ran too. */
  all?: boolean;
  testName?: string;
  baseDirectory?: string;
  /** More folders to look for notes in. */
  buildDirectory?: string[];
  /** Follow links to folders. */
  follow?: boolean;
  /** Each of these is true by default. */
  recursion?: boolean;
  markers?: boolean;
  external?: boolean;
  /** Markers besides the usual ones, as regular expressions: for one line, or for a range and the line after it. */
  ownMarkers?: { start: string; stop?: string; onlyBranches?: boolean }[];
  /** Give each function the count of its first line. */
  deriveFuncData?: boolean;
  /** How many threads to use. */
  parallel?: number;
  /** Lines to write at the top, as comments. */
  comment?: string[];
}

/** The options of `arcwise lcov`. One of the first nine says what to do. */
export interface LcovOptions extends GeninfoOptions {
  capture?: boolean;
  zerocounters?: boolean;
  addTracefile?: string[];
  /** A tracefile. `operands` are the patterns. */
  extract?: string;
  remove?: string;
  /** Tracefiles. `operands` are those to start from. */
  intersect?: string[];
  subtract?: string[];
  summary?: string[];
  list?: string;
  operands?: string[];
  listFullPath?: boolean;
  /** The default is 80. */
  listWidth?: number;
  /** What percentage of the names in the table may be cut short. The default is 20. */
  listTruncateMax?: number;
}

/** The options of `arcwise genhtml`. */
export interface GenhtmlOptions extends TracefileOptions {
  tracefiles: string[];
  /** The default is the working directory. */
  outputDirectory?: string;
  title?: string;
  /** What shown paths are relative to. The default is the sources' common folder; false is none. */
  prefix?: string | false;
  /** Where sources with relative paths are. */
  sourceDirectory?: string;
  /** A tracefile to show gains and losses against. */
  baselineFile?: string;
  /** False to leave the sources' text out. */
  source?: boolean;
  numSpaces?: number;
  darkMode?: boolean;
  /** Decimal places of the rates that are printed. */
  precision?: number;
  /** The percentages from which coverage is shown as good, and as fair. */
  hiLimit?: number;
  medLimit?: number;
}

export interface LcovResult {
  /** 1 if a minimum was not met, and otherwise 0. */
  exitCode: number;
}
