import { addTo, entryIn } from "../../base/maps.js";
import { type Code, OUTSIDE } from "../../binary/code.js";
import { PseudoProbes } from "../../binary/pseudo-probes.js";
import type { Passage, RunCounts } from "../../model/run-counts.js";
import type { SourceCode, SourceFunction } from "./source-code.js";

/** How often each instruction ran, by its place. */
export function instructionCounts(ranges: Passage[], code: Code): Map<number, number> {
  const counts = new Map<number, number>();
  for (const { from, to, count } of ranges)
    if (from !== OUTSIDE)
      for (let place = code.from(from); place <= to; place = code.after(place)) addTo(counts, place, count);
  return counts;
}

/** The functions that any count mentions. */
export function profiledFunctions(contexts: RunCounts[], source: SourceCode): Set<SourceFunction> {
  const places = new Set<number>();
  for (const { calls, ranges, branches } of contexts) {
    for (const call of calls) places.add(call);
    for (const { from } of ranges) places.add(from);
    for (const { from, to } of branches) places.add(from).add(to);
  }
  return new Set([...places].flatMap((place) => source.functionAt(place) ?? []));
}

export function probesOf(functions: Iterable<SourceFunction>, source: SourceCode): PseudoProbes {
  const starts = new Map<string, number>();
  const names = new Set<string>();
  for (const { name, parts } of functions) {
    names.add(name);
    for (const { start } of parts) for (const symbol of source.symbolsAt(start)) entryIn(starts, symbol, () => start);
  }
  return new PseudoProbes(source.program, starts, names);
}
