import { mix } from "../../base/hash.js";
import type { GraphEdge } from "../../model/call-graph.js";
import { ORDER_ALGORITHMS } from "../order/algorithms.js";
import type { CountedCode } from "../profile/counted-code.js";
import { type Block, type FlowGraph, wayOf } from "../survey/flow-graph.js";
import type { Procedure } from "../survey/procedure.js";
import { extTspOrder } from "./ext-tsp.js";

/** One procedure's new order. Its entry is the first of `main`. */
export interface Layout {
  graph: FlowGraph;
  main: Block[];
  /** They go behind all hot code. */
  cold: Block[];
  isHot: boolean;
  /** How many direct branches and jumps were taken in the old order. */
  takenBefore: number;
}

export interface LayoutSettings {
  blockOrder: "ext-tsp" | "original" | "reverse" | "random";
  functionOrder: keyof typeof ORDER_ALGORITHMS | "original";
  splits: boolean;
  seed: number;
}

/** A jump to a cold part takes 6 bytes where 2 did, so it does not pay to move less. */
const LEAST_COLD_BYTES = 8;
/** An unconditional jump that falls through vanishes altogether. */
const WEIGHT_OF_PLAIN_JUMP = 1.05;

/** In the order in which they are to lie. */
export function planOf(graphs: FlowGraph[], counted: CountedCode, settings: LayoutSettings): Layout[] {
  const layouts = graphs.map((graph) => layoutOf(graph, counted, settings));
  if (settings.functionOrder === "original") return layouts;
  const hot = layouts.filter(({ isHot }) => isHot);
  const numbers = new Map<Procedure, number>(hot.map(({ graph }, number) => [graph.procedure, number]));
  const offsets = new Map<Block, number>();
  const nodes = hot.map(({ graph, main }) => ({
    size: main.reduce((offset, block) => offsets.set(block, offset) && offset + block.size, 0),
    weight: counted.weights.get(graph.procedure) ?? 0,
  }));
  const calls = [...hot.flatMap(({ graph }) => counted.directCallsOf(graph)), ...counted.indirectCalls];
  const edges = calls.flatMap(({ from: caller, to: callee, address, count }): GraphEdge[] => {
    const [from, to] = [numbers.get(caller), numbers.get(callee)];
    return from === undefined || to === undefined
      ? []
      : [{ from, to, weight: count, offset: offsets.get(hot[from].graph.blockAt(address)) ?? 0 }];
  });
  return [
    ...ORDER_ALGORITHMS[settings.functionOrder]({ nodes, edges }).map((node) => hot[node]),
    ...layouts.filter(({ isHot }) => !isHot),
  ];
}

function layoutOf(graph: FlowGraph, counted: CountedCode, { blockOrder, splits, seed }: LayoutSettings): Layout {
  const isHot = counted.weights.has(graph.procedure);
  const isKnown = isHot && !counted.onlyEntered.has(graph.procedure);
  const takenBefore = graph.blocks.reduce((sum, { taken }) => sum + (taken?.count ?? 0), 0);
  if (blockOrder === "ext-tsp") skipEmptyBlocks(graph);
  const [entry, ...rest] = graph.live;
  if (blockOrder === "reverse") rest.reverse();
  // Half of the blocks go to the cold part, so that splitting is tried too.
  const chanceOf = ({ start }: Block): number => mix(mix(seed, start), 1);
  if (blockOrder === "random") rest.sort((left, right) => chanceOf(left) - chanceOf(right));
  const isCold = (block: Block): boolean =>
    blockOrder === "random" ? chanceOf(block) > 0 : isKnown && block.count === 0;
  const [warm, cold] = [[entry, ...rest.filter((block) => !isCold(block))], rest.filter(isCold)];
  const isSplit = splits && cold.reduce((bytes, { size }) => bytes + size, 0) >= LEAST_COLD_BYTES;
  const isOptimised = blockOrder === "ext-tsp" && isKnown;
  const main = isOptimised ? byExtTsp(warm) : warm;
  const whole = isOptimised ? [...main, ...cold] : [entry, ...rest];
  return { graph, main: isSplit ? main : whole, cold: isSplit ? cold : [], isHot, takenBefore };
}

/** A branch to a jump goes straight to where that leads. */
function skipEmptyBlocks({ blocks }: FlowGraph): void {
  for (const { taken, next } of blocks)
    for (const edge of [taken ?? [], next ?? []].flat()) {
      const [, ...skipped] = wayOf(edge);
      for (const step of skipped) {
        step.count = Math.max(step.count - edge.count, 0);
        step.from.count = step.count;
        Object.assign(edge, { to: step.to, address: step.address });
      }
    }
}

function byExtTsp(blocks: Block[]): Block[] {
  const numbers = new Map(blocks.map((block, number) => [block, number]));
  const nodes = blocks.map(({ size, count }) => ({ size: Math.max(size, 1), weight: count * Math.max(size, 1) }));
  const edges = blocks.flatMap(({ taken, next }, from) =>
    [next, taken].flatMap((edge): GraphEdge[] => {
      const to = edge?.to && numbers.get(edge.to);
      if (!edge?.count || to === undefined || to === from) return [];
      return [{ from, to, weight: edge.count * (taken && next ? 1 : WEIGHT_OF_PLAIN_JUMP), offset: nodes[from].size }];
    }),
  );
  return extTspOrder({ nodes, edges }).map((node) => blocks[node]);
}

export function takenAfter({ main, cold }: Layout): number {
  let sum = 0;
  for (const blocks of [main, cold])
    blocks.forEach(({ taken, next }, place) => {
      const falling = [next, taken].find((edge) => edge?.to !== undefined && edge.to === blocks[place + 1]);
      sum += (taken?.count ?? 0) + (next?.count ?? 0) - (falling?.count ?? 0);
    });
  return sum;
}
