import type { FileChanges } from "../analysis/baseline.js";
import type { AppliedExclusion } from "../analysis/exclusions.js";
import type { LineRange } from "../analysis/patch.js";
import type { FileCoverage } from "../model/coverage.js";
import type { Totals } from "../model/totals.js";

/** One source, as every output sees it. */
export interface MeasuredFile {
  /** Relative to the root where that makes sense, with forward slashes. */
  shown: string;
  /** Less what is excluded. */
  coverage: FileCoverage;
  totals: Totals;
  exclusions: AppliedExclusion[];
  /** Whether its text is known not to be the one that was measured. */
  isChanged: boolean;
  /** The lines that the diff adds or changes, if it touches this source. */
  changedLines?: LineRange[];
  /** Present if there is a baseline. */
  changes?: FileChanges;
}
