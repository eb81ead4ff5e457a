import { type FileCoverage, type Functions, familyEnd } from "./coverage.js";
import { HEADINGS, METRICS, OUTCOME_METRICS, OUTCOMES_PER_ITEM } from "./metrics.js";

export interface Tally {
  covered: number;
  total: number;
}

export interface Totals {
  lines: Tally;
  functions: Tally;
  branches: Tally;
  /** Present for Clang's and Rust's source-based coverage. */
  regions?: Tally;
  /** Present when the compiler recorded conditions. */
  mcdc?: Tally;
  /** Present for code that `arcwise cc` compiled, if it measured any; and so are the next five. */
  conditions?: Tally;
  loops?: Tally;
  relational?: Tally;
  calls?: Tally;
  races?: Tally;
  mutants?: Tally;
  /** The changed lines that hold code. Present when a diff was asked for; in a file, if it changed. */
  patch?: Tally;
  /** The branches on changed lines. Present with `patch`. */
  "patch-branches"?: Tally;
}

/** What has a tally, and so can have a gate. */
export type Measure = keyof Totals;

export const MEASURES: readonly Measure[] = [...METRICS, "patch", "patch-branches"];

export function measuresIn(totals: Totals): Measure[] {
  return MEASURES.filter((measure) => totals[measure] !== undefined);
}

export const MEASURE_HEADINGS: Record<Measure, string> = {
  ...HEADINGS,
  patch: "Changed lines",
  "patch-branches": "Changed branches",
};

export function totalsOf(file: FileCoverage): Totals {
  const totals: Totals = {
    lines: tallyCounts(file.lines.counts, 1),
    functions: tallyFunctions(file.functions),
    branches: emptyTally(),
  };
  for (const metric of OUTCOME_METRICS)
    if (file[metric].counts.length > 0) totals[metric] = tallyCounts(file[metric].counts, OUTCOMES_PER_ITEM[metric]);
  return totals;
}

export function sumTotals(parts: Totals[]): Totals {
  const sum: Totals = { lines: emptyTally(), functions: emptyTally(), branches: emptyTally() };
  for (const measure of MEASURES) {
    for (const part of parts) {
      const tally = part[measure];
      if (!tally) continue;
      sum[measure] ??= emptyTally();
      sum[measure].covered += tally.covered;
      sum[measure].total += tally.total;
    }
  }
  return sum;
}

export function emptyTally(): Tally {
  return { covered: 0, total: 0 };
}

export function missedOf(tally: Tally | undefined): number {
  return tally ? tally.total - tally.covered : 0;
}

/** An item has `size` counts in a row, and is covered when all are above zero. */
export function tallyCounts(counts: ArrayLike<number>, size: number): Tally {
  let covered = 0;
  for (let item = 0; item < counts.length; item += size) {
    let happened = 0;
    while (happened < size && counts[item + happened] > 0) happened++;
    if (happened === size) covered++;
  }
  return { covered, total: counts.length / size };
}

/** A function is covered when any of its instantiations ran. */
function tallyFunctions(functions: Functions): Tally {
  const tally = emptyTally();
  for (let first = 0, end = 0; first < functions.counts.length; first = end) {
    end = familyEnd(functions, first);
    while (first < end && functions.counts[first] === 0) first++;
    if (first < end) tally.covered++;
    tally.total++;
  }
  return tally;
}
