import { mix } from "../../base/hash.js";
import type { GraphEdge } from "../../model/call-graph.js";
import { ORDER_ALGORITHMS } from "../order/algorithms.js";
import type { CountedCode } from "../profile/counted-code.js";
import type { Block, FlowGraph } from "../survey/flow-graph.js";
import type { Procedure } from "../survey/procedure.js";
import { extTspOrder } from "./ext-tsp.js";

/** One procedure's new order. Its entry is the first of `main`. */
export interface Layout {
  graph: FlowGraph;
  main: Block[];
  /** They go behind all hot code. */
  cold: Block[];
  isHot: boolean;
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
  const layouts = graphs.map((graph) => layoutOf(graph, counted.weights.has(graph.procedure), settings));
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

function layoutOf(graph: FlowGraph, isHot: boolean, { blockOrder, splits, seed }: LayoutSettings): Layout {
  const [entry, ...rest] = graph.live;
  if (blockOrder === "reverse") rest.reverse();
  // Half of the blocks go to the cold part, so that splitting is tried too.
  const chanceOf = ({ start }: Block): number => mix(mix(seed, start), 1);
  if (blockOrder === "random") rest.sort((left, right) => chanceOf(left) - chanceOf(right));
  const isCold = (block: Block): boolean =>
    blockOrder === "random" ? chanceOf(block) > 0 : isHot && block.count === 0;
  const [warm, cold] = [[entry, ...rest.filter((block) => !isCold(block))], rest.filter(isCold)];
  const isSplit = splits && cold.reduce((bytes, { size }) => bytes + size, 0) >= LEAST_COLD_BYTES;
  if (blockOrder !== "ext-tsp" || !isHot)
    return { graph, main: isSplit ? warm : [entry, ...rest], cold: isSplit ? cold : [], isHot };
  const main = byExtTsp(warm);
  return { graph, main: isSplit ? main : [...main, ...cold], cold: isSplit ? cold : [], isHot };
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

/** How many direct branches and jumps are taken, before and after. */
export function takenBranchesOf({ graph, main, cold }: Layout): { before: number; after: number } {
  const after = (blocks: Block[]): number =>
    blocks.reduce((sum, { taken, next }, place) => {
      const falling = [next, taken].find((edge) => edge?.to !== undefined && edge.to === blocks[place + 1]);
      return sum + (taken?.count ?? 0) + (next?.count ?? 0) - (falling?.count ?? 0);
    }, 0);
  return {
    before: graph.blocks.reduce((sum, { taken }) => sum + (taken?.count ?? 0), 0),
    after: after(main) + after(cold),
  };
}
