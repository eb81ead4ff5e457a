import { firstAtLeast } from "../base/search.js";
import type { FileCoverage } from "../model/coverage.js";
import type { FunctionExtent } from "../model/function-extents.js";
import { OUTCOME_METRICS, OUTCOMES_PER_ITEM } from "../model/metrics.js";
import { emptyTally, type Tally, type Totals } from "../model/totals.js";

/** For each of some ordered lines: the innermost function that it lies in, or -1. So no line is two functions'. */
export function ownersOf(lines: Int32Array, extents: FunctionExtent[]): Int32Array {
  const owners = new Int32Array(lines.length).fill(-1);
  const open: number[] = [];
  // Of those that start on one line, the longest is the outermost.
  const order = [...extents.keys()].sort(
    (left, right) => extents[left].line - extents[right].line || extents[right].endLine - extents[left].endLine,
  );
  for (let index = firstAtLeast(lines, 1), next = 0; index < lines.length; index++) {
    while (next < order.length && extents[order[next]].line <= lines[index]) open.push(order[next++]);
    while (open.length > 0 && extents[open[open.length - 1]].endLine < lines[index]) open.pop();
    owners[index] = open.at(-1) ?? -1;
  }
  return owners;
}

/** In the order of `extents`. */
export function functionTotals(file: FileCoverage, extents: FunctionExtent[]): Totals[] {
  const all = extents.map(
    ({ count }): Totals => ({
      lines: emptyTally(),
      functions: { covered: Number(count > 0), total: 1 },
      branches: emptyTally(),
    }),
  );
  ownersOf(file.lines.numbers, extents).forEach((owner, index) => {
    if (owner >= 0) addItem(all[owner].lines, file.lines.counts, index, 1);
  });
  for (const metric of OUTCOME_METRICS) {
    const { lines, starts, counts } = file[metric];
    const size = OUTCOMES_PER_ITEM[metric];
    ownersOf(lines, extents).forEach((owner, group) => {
      if (owner < 0) return;
      all[owner][metric] ??= emptyTally();
      for (let item = starts[group]; item < starts[group + 1]; item += size)
        addItem(all[owner][metric], counts, item, size);
    });
  }
  return all;
}

function addItem(tally: Tally, counts: Float64Array, start: number, size: number): void {
  tally.total++;
  if (counts[start] > 0 && counts[start + size - 1] > 0) tally.covered++;
}
