import type { Diagnostic } from "../../base/diagnostics.js";
import type { Compiler, Mode } from "../../instrument/pgo/flags.js";

/** The options of `arcwise pgo instrument`. Commands are for `sh`, and run in the working directory. */
export interface PgoInstrumentOptions {
  build: string;
  /** The default is `instrument`. */
  mode?: Mode;
  /** Which one gets the flags, if the build runs several. The default is the one that compiles most. */
  compiler?: Compiler;
  /** Where profiles and logs are kept. The default is `.arcwise-pgo`. */
  dir?: string;
  /** A stored profile: what `pgoCollect` or an earlier `pgo` wrote, or a compiler's own. */
  use?: string;
  /** Let the commands write to standard error, not to logs. */
  verbose?: boolean;
  /** Gets a line as each step begins, and the end of the log of one that fails. */
  onMessage?: (message: string) => void;
  /** Gets the function that stops the job, by sending a signal to the command that is running. */
  onStart?: (kill: (signal: string) => void) => void;
}

/** The options of `arcwise pgo`. It needs `train` or `use`. */
export interface PgoOptions extends PgoInstrumentOptions {
  train?: string;
  /** What is timed. The default is `train`. */
  bench?: string;
  /** How often each build is timed. The default is as often as fits in 45 seconds, from 6 to 60 times. */
  pairs?: number;
  /** Gates, in percent. */
  minGain?: number;
  minMatch?: number;
  /** Link the programs again, with their hot functions together. */
  order?: boolean;
  /** Lay their code out again after linking, as `optimize` does. */
  layout?: boolean;
  json?: string;
}

/** The options of `arcwise pgo flags`. */
export interface PgoFlagsOptions extends Pick<PgoInstrumentOptions, "mode" | "dir" | "use"> {
  compiler: Compiler;
}

/** The options of `arcwise pgo collect`. */
export interface PgoCollectOptions {
  /** Raw profiles, folders of them, recordings or stored profiles. A weight multiplies the counts. The default is what was written under `dir`. */
  inputs?: (string | { path: string; weight: number })[];
  /** A folder. The default is `profile` under `dir`. */
  output?: string;
  dir?: string;
  /** The programs that recordings are of. The default is those that `pgoInstrument` built. */
  binary?: string[];
}

export interface PgoStepResult {
  /** Where the counts will be written, or have been. */
  output: string;
  /** How many sources were compiled, or how many files were read. */
  files: number;
  diagnostics: Diagnostic[];
}

/** The options of `arcwise pgo relocate`. */
export interface PgoRelocateOptions {
  /** The old and the new object folder, spelled as the compiler's `-o` has them. */
  from: string;
  to: string;
  /** The folder that was given to `-fprofile-generate=`. Without it, the counts lie beside the objects. */
  profile?: string;
}
