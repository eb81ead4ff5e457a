import { Arena } from "../base/arena.js";
import { byItemList, type FileCoverage, type ItemList, OPENS_DECISION, type Outcomes } from "./coverage.js";
import { byOutcomeMetric, type Metric } from "./metrics.js";

/** By position in a metric's counts: 1 for what is to go. */
export type Masks = Partial<Record<Metric, Uint8Array>>;

/** A file less some of its items. */
export function without(file: FileCoverage, masks: Masks, arena: Arena = new Arena()): FileCoverage {
  const { lines, functions } = file;
  const kept = <Column extends Int32Array | Float64Array>(column: Column, mask: Uint8Array | undefined): Column =>
    mask ? (column.filter((_, index) => mask[index] === 0) as Column) : column;
  return {
    ...file,
    lines: { numbers: kept(lines.numbers, masks.lines), counts: kept(lines.counts, masks.lines) },
    functions: {
      names: functions.names,
      nameStarts: kept(functions.nameStarts, masks.functions),
      nameEnds: kept(functions.nameEnds, masks.functions),
      families: kept(functions.families, masks.functions),
      lines: kept(functions.lines, masks.functions),
      endLines: kept(functions.endLines, masks.functions),
      counts: kept(functions.counts, masks.functions),
    },
    ...byOutcomeMetric((metric) => (masks[metric] ? keptOutcomes(file[metric], masks[metric], arena) : file[metric])),
    tests: file.tests.length > 0 ? movedHits(file, masks) : file.tests,
  };
}

function keptOutcomes(all: Outcomes, mask: Uint8Array, arena: Arena): Outcomes {
  const lines = arena.int32(all.lines.length);
  const keys = arena.float64(all.lines.length);
  const starts = arena.int32(all.starts.length);
  const counts = arena.float64(all.counts.length);
  const flags = arena.uint8(all.counts.length);
  const places = arena.float64(all.counts.length);
  let groups = 0;
  let size = 0;
  let opens = 0;
  for (let group = 0; group < all.lines.length; group++) {
    for (let outcome = all.starts[group]; outcome < all.starts[group + 1]; outcome++) {
      opens |= all.flags[outcome] & OPENS_DECISION;
      if (mask[outcome] !== 0) continue;
      counts[size] = all.counts[outcome];
      places[size] = all.places[outcome];
      flags[size++] = all.flags[outcome] | opens;
      opens = 0;
    }
    if (size === starts[groups]) continue;
    lines[groups] = all.lines[group];
    keys[groups] = all.keys[group];
    starts[++groups] = size;
  }
  return {
    lines: lines.subarray(0, groups),
    keys: keys.subarray(0, groups),
    starts: starts.subarray(0, groups + 1),
    counts: counts.subarray(0, size),
    flags: flags.subarray(0, size),
    places: places.subarray(0, size),
    ...(all.topics && { topics: all.topics.filter((_, outcome) => mask[outcome] === 0) }),
  };
}

function movedHits({ tests }: FileCoverage, masks: Partial<Record<ItemList, Uint8Array>>): FileCoverage["tests"] {
  const moves = byItemList((list) => {
    let next = 0;
    return masks[list] && Int32Array.from(masks[list], (goes) => (goes ? -1 : next++));
  });
  return tests.map((hits) => ({
    name: hits.name,
    ...byItemList((list) => {
      const move = moves[list];
      return move ? hits[list].map((position) => move[position]).filter((position) => position >= 0) : hits[list];
    }),
  }));
}
