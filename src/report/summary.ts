import type { FileChanges } from "../analysis/baseline.js";
import type { AppliedExclusion } from "../analysis/exclusions.js";
import type { GateResult } from "../analysis/gates.js";
import { missedLines } from "../analysis/patch.js";
import type { Diagnostic } from "../base/diagnostics.js";
import { decisionOfGroup, VARIANT_UNSTATED } from "../model/coverage.js";
import type { Totals } from "../model/totals.js";
import { type FunctionSummary, listFunctions } from "./function-list.js";
import type { McdcSummary } from "./gap.js";
import type { MeasuredFile } from "./measured-file.js";

export const DEFAULT_TITLE = "Coverage";

export interface FileSummary {
  /** Relative to the root where that makes sense, with forward slashes. */
  path: string;
  totals: Totals;
  /** Present if JSON was written, or `listFunctions` was given. */
  functions?: FunctionSummary[];
  /** Present if anything in it was excluded. */
  exclusions?: AppliedExclusion[];
  /** The changed lines that never ran. Present if the diff touches this source. */
  missedChanges?: number[];
  baseline?: FileChanges;
}

export interface Inputs {
  /** Compiled files whose notes or mappings could be read. */
  objects: number;
  /** Those that had usable counts as well. */
  objectsRun: number;
  /** Snapshots, and other tools' reports. */
  reports: number;
  compilers: string[];
  /** The names of the tests. */
  tests: string[];
}

export interface BaselineSummary {
  totals: Totals;
  /** How many lines were missed and now run, and the reverse. */
  gained: number;
  lost: number;
  /** The sources that only the baseline has. */
  removed: string[];
}

/** The result of `report`, and what `--json` writes. Later releases add fields to it. */
export interface Report {
  formatVersion: 1;
  totals: Totals;
  files: FileSummary[];
  inputs: Inputs;
  /** Present with `totals.mcdc`. */
  mcdc?: McdcSummary;
  /** The revision that was named, and the commit that the work tree was compared with. */
  diff?: { base: string; commit: string };
  baseline?: BaselineSummary;
  gates?: GateResult[];
  diagnostics: Diagnostic[];
}

/** The functions are listed if there is a demangler. */
export function summarize(file: MeasuredFile, demangle: ((symbol: string) => string) | undefined): FileSummary {
  const { shown, coverage, totals, exclusions, changedLines, changes } = file;
  return {
    path: shown,
    totals,
    ...(demangle && { functions: listFunctions(coverage.functions, demangle) }),
    ...(exclusions.length > 0 && { exclusions }),
    ...(changedLines && { missedChanges: missedLines(coverage, changedLines) }),
    ...(changes && { baseline: changes }),
  };
}

/** Empty if no condition is measured. */
export function summarizeMcdc(files: MeasuredFile[]): Pick<Report, "mcdc"> {
  const variants = new Set<McdcSummary["variants"][number]>();
  let constantConditions = 0;
  for (const { coverage } of files) {
    const { lines, starts, flags } = coverage.mcdc;
    for (let group = 0; group < lines.length; group++) {
      const decision = decisionOfGroup(coverage, group);
      variants.add(decision?.variant ?? (flags[starts[group]] & VARIANT_UNSTATED ? "unstated" : "masking"));
      for (const { isConstant } of decision?.conditions ?? []) constantConditions += Number(isConstant);
    }
  }
  return variants.size > 0 ? { mcdc: { variants: [...variants].sort(), constantConditions } } : {};
}
