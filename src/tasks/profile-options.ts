export const PROFILE_FORMATS = ["llvm", "llvm-text", "gcc", "pprof", "speedscope", "folded"] as const;

/** The options of `arcwise profile`. Relative paths start at the working directory. */
export interface ProfileOptions {
  /** Recordings, sample profiles, stacks, or anything that `report` reads. All must be of one kind. The default is `perf.data`. */
  inputs?: string[];
  /** The programs and libraries that ran, where they are not at the recording's paths. A compiler's profile is for one. */
  binary?: string[];
  /** These two are for the first binary. */
  debugBinary?: string;
  dwp?: string;
  event?: string;
  pid?: number;
  /** What to write to `output`. */
  format?: (typeof PROFILE_FORMATS)[number];
  output?: string;
  /** The major version of the GCC that is to read the output. The default is the one that built the binary. */
  gccVersion?: number;
  /** A folder, or a file that ends in `.html`. */
  html?: string;
  json?: string;
  /** A file of `name`, `type` and `encoding` fragments. Functions get the names that they have in the binaries. */
  remap?: string;
  /** A folder for copies of the `.gcda` files in which the flow adds up. */
  repair?: string;
  /** Another profile to compare with, and its binaries if they are others. */
  baseline?: string;
  baselineBinary?: string[];
  /** What shown paths are relative to. */
  root?: string;
  /** Each `FROM=TO` says that sources which were compiled under FROM are now under TO. */
  mapPath?: string[];
  /** Give diagnostics about lost data the severity `error`. */
  strict?: boolean;
}
