import { firstAtLeast } from "../base/search.js";
import { COMPILER_MADE, type FileCoverage, familyEnd, linesOfOutcomes } from "../model/coverage.js";
import type { Exclusion } from "../model/exclusion.js";
import { METRICS, type Metric, OUTCOMES_PER_ITEM, type OutcomeMetric } from "../model/metrics.js";
import { unpackPlace } from "../model/places.js";
import { type Masks, without } from "../model/without.js";

/** An exclusion, and how many items of each metric it was the first to leave out. */
export interface AppliedExclusion extends Exclusion {
  items: Partial<Record<Metric, number>>;
}

export interface Excluded {
  file: FileCoverage;
  /** Those that cover any item. */
  applied: AppliedExclusion[];
}

/** An item is the positions from its start up to its end. */
type Item = [start: number, end: number];

/** Takes out what the file's exclusions cover. It comes after all merging, and after the choice of branches. */
export function applyExclusions(file: FileCoverage): Excluded {
  if (file.exclusions.length === 0) return { file, applied: [] };
  const all: AppliedExclusion[] = file.exclusions.map((exclusion) => ({ ...exclusion, items: {} }));
  const idle = new Set<Exclusion>(all);
  const masks: Masks = {};
  for (const metric of METRICS) {
    const lines = linesOfItems(file, metric);
    for (const exclusion of all) {
      if (exclusion.metrics && !exclusion.metrics.includes(metric)) continue;
      for (const [start, end] of itemsCovered(file, metric, lines, exclusion)) {
        masks[metric] ??= new Uint8Array(lines.length);
        idle.delete(exclusion);
        if (masks[metric][start] === 0) exclusion.items[metric] = (exclusion.items[metric] ?? 0) + 1;
        masks[metric].fill(1, start, end);
      }
    }
  }
  return { file: without(file, masks), applied: all.filter((exclusion) => !idle.has(exclusion)) };
}

function linesOfItems(file: FileCoverage, metric: Metric): Int32Array {
  return metric === "lines"
    ? file.lines.numbers
    : metric === "functions"
      ? file.functions.lines
      : linesOfOutcomes(file[metric]);
}

function itemsCovered(file: FileCoverage, metric: Metric, lines: Int32Array, exclusion: Exclusion): Item[] {
  const { firstLine, lastLine, item, only } = exclusion;
  const isAnywhere = only === "leading-here";
  const last = isAnywhere ? lines.length : firstAtLeast(lines, lastLine + 1);
  const items: Item[] = [];
  for (let start = isAnywhere ? 0 : firstAtLeast(lines, firstLine), end = start; start < last; start = end) {
    end =
      metric === "functions"
        ? familyEnd(file.functions, start)
        : start + (metric === "lines" ? 1 : OUTCOMES_PER_ITEM[metric]);
    if (only === undefined || (metric === "branches" && isOfKind(file, metric, start, exclusion)))
      items.push([start, end]);
  }
  if (item === undefined) return items;
  if (only === "missed") return items.length <= item ? items : [];
  return items.slice(item - 1, item);
}

function isOfKind(file: FileCoverage, metric: OutcomeMetric, outcome: number, { only, firstLine }: Exclusion): boolean {
  const { counts, flags, places } = file[metric];
  if (only === "missed") return counts[outcome] === 0;
  if (only === "exception") return (flags[outcome] & COMPILER_MADE) !== 0;
  return unpackPlace(places[outcome], 0).target === firstLine;
}
