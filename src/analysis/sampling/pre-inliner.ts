// A context is of use to the compiler only if it inlines along it, and with ThinLTO it cannot hand the counts of the
// others back to their functions. So the inlining is decided here, for the whole program, from callers down. Each
// context that is not chosen is added to its function's own counts, which are then ready for that function's turn.

import { Heap } from "../../base/heap.js";
import { addTo, entryIn } from "../../base/maps.js";
import { ATTRIBUTE, type FunctionSamples } from "../../model/function-samples.js";
import type { Percentile } from "../../model/percentiles.js";
import { leastCountAt } from "../../model/sample-profile.js";
import type { ContextOrder } from "./context-order.js";
import type { Context } from "./context-tree.js";
import { type CallWeights, topDownOrder } from "./top-down.js";

/** Sizes are in bytes. */
export interface InliningLimits {
  /** A callee must be smaller than the first at a cold call, and than a hundred times the second at the hottest. */
  coldThreshold: number;
  hotThreshold: number;
  /** How many times larger a callee may be if the profiled build had inlined it. */
  inlinedBonus: number;
  /** A function may grow by this factor, but always to the least size and never past the most. */
  growth: number;
  leastSize: number;
  mostSize: number;
  /** Choose just what the profiled build chose. */
  replays: boolean;
}

export const INLINING_LIMITS: InliningLimits = {
  coldThreshold: 0,
  hotThreshold: 1500,
  inlinedBonus: 100,
  growth: 12,
  leastSize: 100,
  mostSize: 50_000,
  replays: false,
};

/** A call is as hot as can be if it has the count of the lines that make up this share. */
const HOTTEST_CUTOFF = 100_000;

interface Candidate {
  context: Context;
  calls: number;
  size: number;
}

export class PreInliner {
  private readonly chosen = new Set<Context>();
  /** Where each context's samples are now, unless they were added to others. */
  private readonly homes = new Map<FunctionSamples, Context>();
  private readonly coldCount: number;
  private readonly hottestCount: number;

  constructor(
    private readonly root: Context,
    percentiles: Percentile[],
    private readonly sizeOf: (context: Context) => number,
    private readonly order: ContextOrder,
    private readonly limits: InliningLimits,
    coldCount: bigint,
  ) {
    this.coldCount = Number(coldCount);
    this.hottestCount = Number(leastCountAt(percentiles, HOTTEST_CUTOFF));
  }

  run(): void {
    const { root, chosen, homes } = this;
    const contexts = root.descendants((context) => this.order.childrenOf(context));
    const byName = new Map<string, FunctionSamples[]>();
    for (const context of contexts) {
      if (!context.samples) continue;
      entryIn(byName, context.name, () => []).push(context.samples);
      homes.set(context.samples, context);
    }
    for (const name of topDownOrder(this.callGraphOf(contexts))) {
      for (const samples of byName.get(name) ?? []) {
        const context = homes.get(samples);
        if (context?.hasCaller && !chosen.has(context)) this.merge(context, root, 0);
      }
      const base = root.knownChild(0, name);
      if (base?.samples) this.inlineInto(base);
    }
    for (const context of root.descendants())
      if (context.hasCaller && !chosen.has(context)) context.samples = undefined;
  }

  /** Cold calls are left out, since they differ from run to run. */
  private callGraphOf(contexts: Context[]): CallWeights {
    const graph: CallWeights = new Map(contexts.map(({ name }) => [name, new Map()]));
    for (const context of contexts) {
      const calls = context.hasCaller ? graph.get(context.caller?.name ?? "") : undefined;
      if (calls) addTo(calls, context.name, context.caller?.samples ? callsOf(context) : 0);
    }
    for (const calls of graph.values())
      for (const [callee, count] of calls) if (this.coldCount > 0 && count <= this.coldCount) calls.delete(callee);
    return graph;
  }

  /** Moves a context, with all below it, under another caller. */
  private merge(from: Context, caller: Context, location: number): void {
    const to = caller.knownChild(location, from.name);
    if (!to) {
      caller.adopt(from, location);
      return;
    }
    from.leave();
    if (from.samples && to.samples) {
      this.homes.delete(from.samples);
      to.samples.add(from.samples);
      to.samples.attributes |= from.samples.attributes & ATTRIBUTE.shouldBeInlined;
    } else if (from.samples) {
      to.samples = from.samples;
      this.homes.set(from.samples, to);
    }
    from.samples = undefined;
    for (const child of from.children()) this.merge(child, to, child.location);
  }

  private inlineInto(base: Context): void {
    const { growth, leastSize, mostSize } = this.limits;
    const queue = new Heap<Candidate>((left, right) => this.comesLater(left, right));
    const offer = (caller: Context): void => {
      for (const context of this.order.childrenOf(caller))
        if (context.samples) queue.push({ context, calls: callsOf(context), size: this.sizeOf(context) });
    };
    let size = this.sizeOf(base);
    const limit = Math.max(Math.min(size * growth, mostSize), leastSize);
    for (offer(base); queue.size > 0 && size < limit; ) {
      const candidate = queue.pop();
      if (!this.isWorthInlining(candidate)) continue;
      this.chosen.add(candidate.context);
      candidate.context.counted().attributes |= ATTRIBUTE.shouldBeInlined;
      size += candidate.size;
      offer(candidate.context);
    }
  }

  /** What costs nothing comes first, then the hotter, then the smaller. */
  private comesLater(left: Candidate, right: Candidate): boolean {
    if ((left.size === 0) !== (right.size === 0)) return right.size === 0;
    if (left.calls !== right.calls) return left.calls < right.calls;
    if (left.size !== right.size) return left.size > right.size;
    return this.order.keyOf(left.context.name) < this.order.keyOf(right.context.name);
  }

  private isWorthInlining({ context, calls, size }: Candidate): boolean {
    const { coldThreshold, hotThreshold, inlinedBonus, replays } = this.limits;
    const wasInlined = (context.counted().attributes & ATTRIBUTE.wasInlined) !== 0;
    if (replays) return wasInlined;
    if (calls <= this.coldCount) return size < coldThreshold;
    const heat = Math.min((calls - this.coldCount) / (this.hottestCount - this.coldCount), 1);
    return size < Math.floor(hotThreshold * heat * 100 + coldThreshold + 1) * (wasInlined ? inlinedBonus : 1);
  }
}

function callsOf(context: Context): number {
  const seen = context.caller?.samples?.lines.get(context.location)?.targets?.get(context.name) ?? 0n;
  return Math.max(Number(seen), Number(context.entries()));
}
