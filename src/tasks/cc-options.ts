import type { Diagnostic } from "../base/diagnostics.js";
import type { Ending } from "../base/ending.js";
import type { Metric } from "../model/metrics.js";

/** The options of `arcwise cc`. */
export interface CcOptions {
  /** The compiler and its arguments. No shell reads them. */
  command: string[];
  /** The default is lines, functions, branches, conditions and mcdc. `all` is every one that the runtime can measure. */
  metrics?: (Metric | "all")[];
  /** Which MC/DC reports judge by. The default is `masking`. */
  mcdc?: "masking" | "unique-cause";
  /** Also measure what the bodies of macros have. */
  macros?: boolean;
  /** False to leave `?:` alone. */
  ternary?: boolean;
  /** A control file, as btool's. */
  control?: string;
  /** As Clang's `-fprofile-filter-files`, `-fprofile-exclude-files` and `-fprofile-list`. */
  filterFiles?: string[];
  excludeFiles?: string[];
  profileList?: string[];
  /** The default is the best that the target has. */
  runtime?: "posix" | "stdio" | "freestanding";
  /** For a compiler without weak symbols: put what all units share in this one. The default is the one with `main`. */
  runtimeHome?: boolean;
  /** Count rightly under threads. The default is true with `-pthread` or OpenMP. */
  atomic?: boolean;
  /** 8, 16, 32 or 64, the default. */
  counterBits?: number;
  /** Keep counts exact even if a statement crashes. The default is true unless the compiler optimises. */
  crashExact?: boolean;
  /** Write the instrumented source to this file, or to `-`, and do not compile it. */
  emit?: string;
  /** Called once, with a function that passes a signal to the compiler and ends the job. */
  onStart?: (kill: (signal: string) => void) => void;
}

export interface CcResult extends Ending {
  /** The probe maps that were written. */
  maps: string[];
  /** About the code that could not be measured. */
  diagnostics: Diagnostic[];
}
