import { firstAtLeast } from "../base/search.js";
import type { FileCoverage } from "../model/coverage.js";
import { emptyTally, type Tally, type Totals } from "../model/totals.js";

/** Both ends are in it. It is empty, and marks the place between two lines, if `last` is below `first`. */
export type LineRange = [first: number, last: number];

export type PatchTotals = Required<Pick<Totals, "patch" | "patch-branches">>;

export function patchTotals({ lines, branches }: FileCoverage, changed: LineRange[]): PatchTotals {
  const totals = emptyPatch();
  for (const [first, last] of changed) {
    addCounts(totals.patch, lines.counts, firstAtLeast(lines.numbers, first), firstAtLeast(lines.numbers, last + 1));
    const startOf = (line: number): number => branches.starts[firstAtLeast(branches.lines, line)];
    addCounts(totals["patch-branches"], branches.counts, startOf(first), startOf(last + 1));
  }
  return totals;
}

export function emptyPatch(): PatchTotals {
  return { patch: emptyTally(), "patch-branches": emptyTally() };
}

/** The ranges are in order. */
export function isInRanges(ranges: LineRange[], line: number): boolean {
  let low = 0;
  for (let high = ranges.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (ranges[middle][1] < line) low = middle + 1;
    else high = middle;
  }
  return ranges[low]?.[0] <= line;
}

/** Joins ordered lines into runs. With `all`, two lines are neighbours when none of those lies between them. */
export function rangesOf(lines: number[], all?: ArrayLike<number>): LineRange[] {
  const ranges: LineRange[] = [];
  for (const line of lines) {
    const previous = ranges.at(-1);
    const next = previous && (all ? all[firstAtLeast(all, previous[1] + 1)] : previous[1] + 1);
    if (previous && next === line) previous[1] = line;
    else ranges.push([line, line]);
  }
  return ranges;
}

/** The lines with code that never ran; with `changed`, only those in it. */
export function missedLines({ lines: { numbers, counts } }: FileCoverage, changed?: LineRange[]): number[] {
  return Array.from(numbers.filter((line, index) => counts[index] === 0 && (!changed || isInRanges(changed, line))));
}

function addCounts(tally: Tally, counts: Float64Array, start: number, end: number): void {
  for (let index = start; index < end; index++) {
    tally.total++;
    if (counts[index] > 0) tally.covered++;
  }
}
