// What passes between the job and the wrapper that stands in for each compiler.

import type { Evidence } from "../../instrument/pgo/evidence.js";
import type { Compiler, Mode } from "../../instrument/pgo/flags.js";
import type { Invocation } from "../../instrument/pgo/invocation.js";

/** How the compilers are to run during one command. Paths are absolute. */
export interface Phase {
  mode: Mode;
  /** Where the build runs. */
  root: string;
  /** Where each wrapper leaves its record. */
  folder: string;
  /** Any other compiler runs as it was told. */
  compilers: readonly Compiler[];
  generate?: string;
  /** As `-fprofile-use` takes it. */
  use?: string;
  /** The profile is of an earlier build, whose objects may have lain elsewhere. */
  relocates?: boolean;
  /** A file with the names that evidence is most wanted of, a line each. Without it none is sought. */
  hotNames?: string;
  ordersFunctions?: boolean;
  keepsRelocations?: boolean;
  /** More flags for the commands that link, by their targets. */
  linkFlags?: Record<string, string[]>;
}

/** One call of a compiler. Its outputs are those that it did write. */
export interface Compilation extends Invocation {
  compiler: Compiler;
  version: number;
  workingFolder: string;
  /** What stands for its output from one build to the next. */
  target: string;
  evidence?: Evidence;
  /** Why it was not run. */
  refusal?: string;
}

export const RECORD_ENDING = ".record";
