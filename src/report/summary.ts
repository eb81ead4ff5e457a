import type { Diagnostic } from "../base/diagnostics.js";
import { shownPath } from "../base/paths.js";
import { compareText } from "../base/text.js";
import type { FileCoverage } from "../model/coverage.js";
import { sumTotals, type Totals, totalsOf } from "../model/totals.js";
import type { FunctionSummary } from "./function-list.js";

export interface FileSummary {
  /** Relative to the root where that makes sense, with forward slashes. */
  path: string;
  totals: Totals;
  /** Present if JSON was written, or `listFunctions` was given. */
  functions?: FunctionSummary[];
}

/** The result of `report`, and what `--json` writes. Later releases add fields to it. */
export interface Report {
  formatVersion: 1;
  totals: Totals;
  files: FileSummary[];
  inputs: {
    /** Compiled files whose notes or mappings could be read. */
    objects: number;
    /** Those that had usable counts as well. */
    objectsRun: number;
    compilers: string[];
  };
  diagnostics: Diagnostic[];
}

/** `fileTotals` are in the order of `files`. */
export function summarize(
  root: string,
  files: FileCoverage[],
  inputs: Report["inputs"],
  diagnostics: Diagnostic[],
  functionsOf?: (file: FileCoverage) => FunctionSummary[],
): { report: Report; fileTotals: Totals[] } {
  const fileTotals = files.map(totalsOf);
  const summaries = files.map((file, index) => ({
    path: shownPath(root, file.path),
    totals: fileTotals[index],
    ...(functionsOf && { functions: functionsOf(file) }),
  }));
  summaries.sort((left, right) => compareText(left.path, right.path));
  return {
    report: { formatVersion: 1, totals: sumTotals(fileTotals), files: summaries, inputs, diagnostics },
    fileTotals,
  };
}
