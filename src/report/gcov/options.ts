/** gcov's options, under their long names. */
export interface GcovFlags {
  allBlocks?: boolean;
  branchProbabilities?: boolean;
  branchCounts?: boolean;
  conditions?: boolean;
  demangledNames?: boolean;
  displayProgress?: boolean;
  functionSummaries?: boolean;
  hashFilenames?: boolean;
  humanReadable?: boolean;
  jsonFormat?: boolean;
  longFileNames?: boolean;
  noOutput?: boolean;
  /** A folder that holds the data files, or the path of the object file. */
  objectDirectory?: string;
  preservePaths?: boolean;
  relativeOnly?: boolean;
  sourcePrefix?: string;
  stdout?: boolean;
  unconditionalBranches?: boolean;
  useColors?: boolean;
  useHotnessColors?: boolean;
  verbose?: boolean;
}
