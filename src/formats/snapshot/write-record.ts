import { decodeText } from "../../base/text.js";
import { type FileCoverage, ITEM_LISTS, type Outcomes, type TestHits } from "../../model/coverage.js";
import type { Decision } from "../../model/decisions.js";
import { byOutcomeMetric } from "../../model/metrics.js";
import { type Extent, unpackPlace } from "../../model/places.js";
import { columnAt, lineAt, type Spans } from "../../model/spans.js";

/** One source's line of a snapshot, with its path as it is to be stored. Empty lists are left out. */
export function recordOf(file: FileCoverage): string {
  const { lines, functions } = file;
  const { names, nameStarts, nameEnds } = functions;
  return JSON.stringify({
    path: file.path,
    lines: unlessEmpty(lines.counts) && { line: Array.from(lines.numbers), count: Array.from(lines.counts) },
    spans: unlessEmpty(file.spans.counts) && spansOf(file.spans),
    functions: unlessEmpty(functions.counts) && {
      symbol: Array.from(nameStarts, (start, index) => decodeText(names, start, nameEnds[index])),
      family: Array.from(functions.families),
      line: Array.from(functions.lines),
      endLine: Array.from(functions.endLines),
      count: Array.from(functions.counts),
    },
    ...byOutcomeMetric((metric) => unlessEmpty(file[metric].counts) && outcomesOf(file[metric])),
    decisions: unlessEmpty(file.decisions)?.map(decisionOf),
    tests: unlessEmpty(file.tests)?.map(hitsOf),
    exclusions: unlessEmpty(file.exclusions)?.map(({ firstLine, lastLine, metrics, item, only, origin, reason }) => ({
      firstLine,
      lastLine,
      metrics,
      item,
      only,
      origin,
      reason,
    })),
    fingerprints: unlessEmpty(file.fingerprints),
  });
}

function unlessEmpty<List extends { length: number }>(list: List): List | undefined {
  return list.length > 0 ? list : undefined;
}

function spansOf({ starts, ends, kinds, counts }: Spans): object {
  return {
    line: Array.from(starts, lineAt),
    column: Array.from(starts, columnAt),
    endLine: Array.from(ends, lineAt),
    endColumn: Array.from(ends, columnAt),
    kind: Array.from(kinds),
    count: Array.from(counts),
  };
}

function outcomesOf({ lines, keys, starts, counts, flags, places, topics }: Outcomes): object {
  const ways: string[] = [];
  const details: (number | number[])[] = [];
  for (let group = 0; group < lines.length; group++) {
    for (let outcome = starts[group]; outcome < starts[group + 1]; outcome++) {
      const { way, extent, target } = unpackPlace(places[outcome], lines[group]);
      ways.push(way);
      details.push(extent ? listOf(extent) : (target ?? 0));
    }
  }
  return {
    line: Array.from(lines),
    key: Array.from(keys),
    size: Array.from(lines, (_, group) => starts[group + 1] - starts[group]),
    count: Array.from(counts),
    flags: Array.from(flags),
    way: ways,
    place: details,
    topic: topics?.some(Boolean) ? topics : undefined,
  };
}

function listOf({ line, column, endLine, endColumn }: Extent): number[] {
  return [line, column, endLine, endColumn];
}

function decisionOf({ extent, variant, isPartial, conditions, vectors }: Decision): object {
  return {
    place: listOf(extent),
    masking: variant === "masking" || undefined,
    partial: isPartial,
    conditions: conditions.map(({ extent: own, text, isConstant, value, isNegated, onTrue, onFalse }) => ({
      place: own && listOf(own),
      text,
      constant: isConstant || undefined,
      value,
      negated: isNegated,
      onTrue,
      onFalse,
    })),
    vectors: vectors.map(({ values, result, tests }) => ({ values, result, tests: unlessEmpty(tests) })),
  };
}

function hitsOf(hits: TestHits): object {
  return { name: hits.name, ...Object.fromEntries(ITEM_LISTS.map((list) => [list, unlessEmpty(runsOf(hits[list]))])) };
}

/** In turn, how many positions are passed over and how many are taken. */
export function runsOf(positions: Int32Array): number[] {
  const runs: number[] = [];
  let next = 0;
  for (const position of positions) {
    if (position === next && runs.length > 0) runs[runs.length - 1]++;
    else runs.push(position - next, 1);
    next = position + 1;
  }
  return runs;
}
