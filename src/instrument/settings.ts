import type { Variant } from "../model/decisions.js";
import { METRICS, type Metric } from "../model/metrics.js";

export const PROBE_METRICS: readonly Metric[] = METRICS.filter((metric) => metric !== "regions");
export const DEFAULT_METRICS: readonly Metric[] = ["lines", "functions", "branches", "conditions", "mcdc"];

/** How counts leave the program: in a mapped file, through `fopen` at exit, or through a callback. */
export type RuntimeKind = "posix" | "stdio" | "freestanding";

export const RUNTIME_KINDS: readonly RuntimeKind[] = ["posix", "stdio", "freestanding"];

/** A function that is `unforced` is probed only where a pragma forces it. */
export type Choice = "probed" | "unforced" | "untouched";

export interface ProbeSettings {
  metrics: ReadonlySet<Metric>;
  /** Whether what a macro's body has is measured too. */
  macros: boolean;
  /** Whether `?:` is. */
  conditionals: boolean;
  /** Files are spelled as the preprocessor has them. */
  choose(file: string, functionName: string, mainFile: string): Choice;
  variant: Variant;
  runtime: RuntimeKind;
  /** Where the compiler has no weak symbols: whether this unit has what all units share. By default, the one with `main`. */
  isRuntimeHome: boolean | undefined;
  isAtomic: boolean;
  counterBits: number;
  /** Whether counts hold even if a statement crashes, which takes more probes. */
  isCrashExact: boolean;
  isOptimised: boolean;
  /** Who reads the result: this compiler without its preprocessor, this compiler, or any. */
  reader: "compiler-proper" | "compiler" | "anyone";
}
