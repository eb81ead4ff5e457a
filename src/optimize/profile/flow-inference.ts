// Samples say roughly how often some blocks ran, and nothing of the edges. This finds the counts that are nearest to them
// and in which what enters each block leaves it: a flow of least cost.
//
// Each block is two nodes, its way in and its way out. Its sampled count is taken as given at first, which leaves a surplus
// at its way out and a lack at its way in. Each surplus then takes the cheapest path to a lack. A path through a block
// raises that block's count, and one against it lowers the count; both cost what they contradict of the samples.

import { Heap } from "../../base/heap.js";
import type { Block, Edge, FlowGraph } from "../survey/flow-graph.js";

/** A sample is worth this many runs of one instruction, so that counts can be whole numbers. */
const SCALE = 1000;
/** For each instruction of a block, or for each edge. Samples are missed more often than they are made up. */
const COST = { raising: 4, raisingUnsampled: 5, lowering: 16, fallingThrough: 0, jumping: 1, strange: 400 } as const;
const UNLIMITED = Number.POSITIVE_INFINITY;

interface Arc {
  to: number;
  room: number;
  cost: number;
  /** Its room is this arc's flow. */
  reverse: Arc;
}

class Network {
  readonly surplus: Float64Array;
  private readonly arcs: Arc[][];
  private readonly potentials: Float64Array;

  constructor(nodes: number) {
    this.arcs = Array.from({ length: nodes }, () => []);
    this.surplus = new Float64Array(nodes);
    this.potentials = new Float64Array(nodes);
  }

  add(from: number, to: number, cost: number, room = UNLIMITED): Arc {
    const arc = { to, room, cost } as Arc;
    arc.reverse = { to: from, room: 0, cost: -cost, reverse: arc };
    this.arcs[from].push(arc);
    this.arcs[to].push(arc.reverse);
    return arc;
  }

  balance(): void {
    for (let node = 0; node < this.surplus.length; node++) while (this.surplus[node] > 0) this.pushFrom(node);
  }

  /** Potentials keep every cost above zero, which Dijkstra's search needs. It ends at the first lack, so it stays local. */
  private pushFrom(source: number): void {
    type Step = { node: number; distance: number; arc?: Arc; before?: Step };
    const { potentials, surplus } = this;
    const queue = new Heap<Step>((left, right) => left.distance > right.distance);
    const distances = new Map([[source, 0]]);
    const settled: Step[] = [];
    let step: Step = { node: source, distance: 0 };
    for (; surplus[step.node] >= 0; step = queue.pop()) {
      if (step.distance !== distances.get(step.node)) continue;
      settled.push(step);
      for (const arc of this.arcs[step.node]) {
        const distance = step.distance + arc.cost + potentials[step.node] - potentials[arc.to];
        if (arc.room === 0 || distance >= (distances.get(arc.to) ?? UNLIMITED)) continue;
        distances.set(arc.to, distance);
        queue.push({ node: arc.to, distance, arc, before: step });
      }
    }
    for (const { node, distance } of settled) potentials[node] += distance - step.distance;
    let amount = Math.min(surplus[source], -surplus[step.node]);
    for (let at: Step | undefined = step; at?.arc; at = at.before) amount = Math.min(amount, at.arc.room);
    for (let at: Step | undefined = step; at?.arc; at = at.before) {
      at.arc.room -= amount;
      at.arc.reverse.room += amount;
    }
    surplus[source] -= amount;
    surplus[step.node] += amount;
  }
}

/** Sets the count of each block and edge. */
export function inferFlow({ blocks, procedure }: FlowGraph, samples: Map<Block, number>): void {
  const outside = 2 * blocks.length;
  const network = new Network(outside + 1);
  const [wayIn, wayOut] = [({ index }: Block): number => 2 * index, ({ index }: Block): number => 2 * index + 1];
  const switched = new Set(blocks.flatMap(({ indirect }) => indirect.map(({ to }) => to)));
  const readers = blocks.map((block) => {
    const length = Math.max(block.instructions, 1);
    const sampled = Math.ceil(((samples.get(block) ?? 0) * SCALE) / length);
    const [from, to, { edges }] = [wayIn(block), wayOut(block), block];
    network.surplus[to] = sampled;
    network.surplus[from] = -sampled;
    const raised = network.add(from, to, length * (sampled > 0 ? COST.raising : COST.raisingUnsampled));
    // What was sampled did run, so a little of its count stays.
    const lowered = network.add(to, from, length * COST.lowering, Math.max(sampled - 1, 0));
    const isEntrance = procedure.entrances.has(block.start) && !switched.has(block);
    if (block.index === 0 || isEntrance || sampled > 0)
      network.add(outside, from, block.index === 0 ? 0 : COST.strange * (isEntrance ? 1 : 10));
    if (edges.length === 0 || sampled > 0) network.add(to, outside, edges.length === 0 ? 0 : 10 * COST.strange);
    const arcs = edges.map((edge) =>
      network.add(to, edge.to ? wayIn(edge.to) : outside, edge === block.next ? COST.fallingThrough : COST.jumping),
    );
    return (): void => {
      block.count = sampled + raised.reverse.room - lowered.reverse.room;
      for (const [index, edge] of edges.entries()) edge.count = arcs[index].reverse.room;
    };
  });
  network.balance();
  for (const read of readers) read();
  connect(blocks);
}

/** A loop's flow balances by itself, but something led to it and away: one run is sent from the entry through it to an exit. */
function connect(blocks: Block[]): void {
  const warm = new Set<Block>();
  const spread = (first: Block): void => {
    const fresh = new Set([first]);
    for (const block of fresh) {
      warm.add(block);
      for (const { to, count } of block.edges) if (to && count > 0 && !warm.has(to)) fresh.add(to);
    }
  };
  spread(blocks[0]);
  for (const block of blocks) {
    if (block.count === 0 || warm.has(block)) continue;
    const isExit = ({ edges, taken }: Block): boolean => edges.length === 0 || (taken !== undefined && !taken.to);
    const way = [...warmestWay(blocks[0], (end) => end === block), ...warmestWay(block, isExit)];
    blocks[0].count++;
    for (const edge of way) {
      edge.count++;
      if (edge.to) edge.to.count++;
    }
    for (const { to } of [{ to: block }, ...way]) if (to) spread(to);
  }
}

/** The one through the fewest instructions that have no count. It is empty if there is none. */
function warmestWay(start: Block, isEnd: (block: Block) => boolean): Edge[] {
  const arrivals = new Map<Block, Edge | undefined>();
  const queue = new Heap<{ block: Block; cost: number; edge?: Edge }>(
    (left, right) => left.cost > right.cost,
    [{ block: start, cost: 0 }],
  );
  while (queue.size > 0) {
    const { block, cost, edge } = queue.pop();
    if (arrivals.has(block)) continue;
    arrivals.set(block, edge);
    if (isEnd(block)) {
      const way: Edge[] = [];
      for (let step = edge; step; step = arrivals.get(step.from)) way.push(step);
      return way;
    }
    for (const next of block.edges)
      if (next.to)
        queue.push({
          block: next.to,
          edge: next,
          cost: cost + (next.count > 0 ? 0 : 1) + (next.to.count > 0 ? 0 : next.to.instructions),
        });
  }
  return [];
}
