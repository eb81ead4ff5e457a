// What was measured in one source file, whichever compiler measured it.
//
// Merging obeys three laws, so that work can be split in any way and still give the same bytes:
// it is associative, it is commutative, and merging with nothing changes nothing.

import type { Decision } from "./decisions.js";
import type { Exclusion } from "./exclusion.js";
import { OUTCOME_METRICS, type OutcomeMetric } from "./metrics.js";
import type { Spans } from "./spans.js";

export interface FileCoverage {
  /** Absolute, with symbolic links resolved. */
  path: string;
  lines: Lines;
  /** What LLVM counted. The lines that these give are added to `lines` after all merging. */
  spans: Spans;
  functions: Functions;
  branches: Outcomes;
  /** One outcome for each stretch of code that LLVM counts on its own. */
  regions: Outcomes;
  /** Two outcomes per condition, true then false. A count above zero means that it decided the result. */
  mcdc: Outcomes;
  // Only our own probes measure these six.
  conditions: Outcomes;
  loops: Outcomes;
  relational: Outcomes;
  calls: Outcomes;
  races: Outcomes;
  mutants: Outcomes;
  /** The conditions that these give are added to `mcdc` after all merging. */
  decisions: Decision[];
  /** The named tests that reached anything here, ordered by name. */
  tests: TestHits[];
  exclusions: Exclusion[];
  /** Of the source's text when a snapshot was made. More than one means that snapshots of different texts were merged. */
  fingerprints: string[];
}

export type ItemList = "lines" | "spans" | "functions" | OutcomeMetric;

export const ITEM_LISTS: readonly ItemList[] = ["lines", "spans", "functions", ...OUTCOME_METRICS];

/** What one test reached: positions in each of its file's lists of counts, in order. */
export type TestHits = { name: string } & Record<ItemList, Int32Array>;

export function byItemList<Value>(make: (list: ItemList) => Value): Record<ItemList, Value> {
  return Object.fromEntries(ITEM_LISTS.map((list) => [list, make(list)])) as Record<ItemList, Value>;
}

/** The lines that hold code, in order. */
export interface Lines {
  numbers: Int32Array;
  counts: Float64Array;
}

/** Every instantiation, ordered by line and family. Those that share both are one function. */
export interface Functions {
  /** Holds the names as the linker knows them. A name is unique within its file. */
  names: Uint8Array;
  nameStarts: Int32Array;
  nameEnds: Int32Array;
  families: Int32Array;
  lines: Int32Array;
  /** 0 where the compiler did not record it. */
  endLines: Int32Array;
  counts: Float64Array;
}

/**
 * The ways that control can go, in groups. A group holds what one function, with one flow graph,
 * does on one line. Groups merge only when their keys are equal, because two compilations may number
 * a line's outcomes differently. They are ordered by line and key.
 */
export interface Outcomes {
  lines: Int32Array;
  keys: Float64Array;
  /** Group `g` owns the outcomes from `starts[g]` up to `starts[g + 1]`. */
  starts: Int32Array;
  counts: Float64Array;
  flags: Uint8Array;
  /** As `places.ts` packs them. */
  places: Float64Array;
  /** As `topics.ts` packs them; empty for an outcome without one. Absent if none has one. */
  topics?: string[];
}

/** The first outcome of a decision. */
export const OPENS_DECISION = 1;
/** Part of a decision that the compiler added, for an exception or for cleaning up after one. */
export const COMPILER_MADE = 2;

/** In `mcdc`: derived from the decision whose place in `decisions` is its group's key. Others are GCC's, and masking. */
export const FROM_VECTORS = 4;
/** In `mcdc`: from a report that does not say by which definition. */
export const VARIANT_UNSTATED = 8;

/** The decision that a group of `mcdc` was derived from, if any. */
export function decisionOfGroup({ mcdc, decisions }: FileCoverage, group: number): Decision | undefined {
  return mcdc.flags[mcdc.starts[group]] & FROM_VECTORS ? decisions[mcdc.keys[group]] : undefined;
}

/** Where the instantiations of the function at `first` end. */
export function familyEnd({ lines, families }: Functions, first: number): number {
  let end = first + 1;
  while (end < lines.length && lines[end] === lines[first] && families[end] === families[first]) end++;
  return end;
}

/** Where the decision whose first outcome is at `first` ends, in a group that ends at `groupEnd`. */
export function endOfDecision(flags: ArrayLike<number>, first: number, groupEnd: number): number {
  let end = first + 1;
  while (end < groupEnd && !(flags[end] & OPENS_DECISION)) end++;
  return end;
}

/** The line of each outcome. */
export function linesOfOutcomes({ lines, starts, counts }: Outcomes): Int32Array {
  const found = new Int32Array(counts.length);
  for (let group = 0; group < lines.length; group++)
    for (let outcome = starts[group]; outcome < starts[group + 1]; outcome++) found[outcome] = lines[group];
  return found;
}
