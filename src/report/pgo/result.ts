import type { Timing } from "../../analysis/paired-timing.js";
import type { Diagnostic } from "../../base/diagnostics.js";
import type { OptimizeResult } from "../optimize/result.js";
import type { OrderResult } from "../order/result.js";

/** What `arcwise pgo --json` writes. */
export interface PgoResult {
  formatVersion: 1;
  compiler: "gcc" | "clang" | "rustc";
  /** Its major version. */
  compilerVersion: number;
  mode: "instrument" | "cs" | "sample";
  /** The stored profile, which `use` takes. */
  profile: string;
  /** How many sources were compiled with it. */
  sources: number;
  /** The share of its counts that the compiler took, from 0 to 1. */
  matched: number;
  /** For each program that was linked in a new order. */
  orders: (Pick<OrderResult, "before" | "after"> & { binary: string })[];
  /** With `layout`: each program that was laid out again, and their time against the build before that step. */
  layout?: { programs: (NonNullable<OptimizeResult["profile"]> & { binary: string })[]; timing: Timing };
  /** The optimised build against the plain one. Absent if there was nothing to time. */
  timing?: Timing;
  /** In percent. A gain that is within noise meets no gate above 0. */
  gates: { name: "min-gain" | "min-match"; least: number; actual: number; passed: boolean }[];
  diagnostics: Diagnostic[];
}
