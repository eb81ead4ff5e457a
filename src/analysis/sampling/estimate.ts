// A plain sample says where time went, and a compiler wants to know how often each block ran. A block's samples
// are spread over its instructions, because a long block collects more of them in each run, and because one
// stalled instruction collects those of its neighbours.

import { addTo, entryIn } from "../../base/maps.js";
import { OUTSIDE } from "../../binary/code.js";
import { FLOW } from "../../binary/instructions.js";
import { emptyRunCounts, type RunCounts } from "../../model/run-counts.js";
import { passagesIn, type SampleCounter } from "./sample-counter.js";
import type { SourceCode, SourceFunction } from "./source-code.js";

/** A block with one sample for each instruction is said to have run this often, which keeps the fractions. */
export const RUNS_PER_SAMPLE = 100;

export function estimateRuns({ hits, stackCalls }: SampleCounter, source: SourceCode): RunCounts {
  const { code } = source;
  const counts = emptyRunCounts();
  const entered = new Map<number, number>();
  const called = new Map<number, number>();
  const addCall = (from: number, to: number, count: number): void => {
    if (count === 0 || source.calleeAt(to) === undefined) return;
    counts.branches.push({ from, to, count });
    addTo(called, to, count);
  };
  const seenCallees = new Map<number, Map<number, number>>();
  for (const { from, to, count } of passagesIn(stackCalls))
    addTo(
      entryIn(seenCallees, from, () => new Map()),
      code.placeOf(source.partAt(to)?.start ?? 0),
      count,
    );
  for (const sampled of new Set([...hits.keys()].flatMap((place) => source.functionAt(place) ?? []))) {
    for (const block of blocksOf(sampled, source)) {
      const samples = block.reduce((sum, place) => sum + (hits.get(place) ?? 0), 0);
      const count = Math.ceil((samples * RUNS_PER_SAMPLE) / block.length);
      if (count > 0) counts.ranges.push({ from: block[0], to: block[block.length - 1], count });
      if (source.calleeAt(block[0]) !== undefined) entered.set(block[0], count);
      for (const place of block) {
        if (code.flowAt(place) !== FLOW.branch) addCall(place, code.targetOf(place), count);
        // An indirect call's runs are shared out as the time under it was.
        const callees = [...(seenCallees.get(place) ?? [])];
        const seen = callees.reduce((sum, [, times]) => sum + times, 0);
        for (const [callee, times] of callees) addCall(place, callee, Math.ceil((Math.max(count, 1) * times) / seen));
      }
    }
  }
  for (const [entry, count] of entered) addCall(OUTSIDE, entry, Math.max(count - (called.get(entry) ?? 0), 0));
  return counts;
}

/** The places of the instructions of each basic block. */
function blocksOf({ parts }: SourceFunction, source: SourceCode): number[][] {
  const { code } = source;
  const stretches = [...parts].map((part) => source.instructionsOf(part));
  const leaders = new Set(stretches.map(([first]) => first));
  const places = stretches.flat();
  for (const place of places)
    if (code.flowAt(place) !== FLOW.next && !code.isCall(place))
      leaders.add(code.after(place)).add(code.targetOf(place));
  const blocks: number[][] = [];
  for (const place of places) {
    if (leaders.has(place)) blocks.push([]);
    blocks[blocks.length - 1].push(place);
  }
  return blocks;
}
