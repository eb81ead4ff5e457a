// Three ways to put functions that call each other close together. Each returns the graph's nodes in order.

import type { CallGraph, GraphEdge } from "../../model/call-graph.js";
import { mergeGreedily } from "./chain-merging.js";
import { type Chain, Chains, densityOf } from "./chains.js";

/** Past this, a longer chain brings nothing closer that matters, and costs time to judge. */
const LONGEST_CHAIN = 512;

/** Pettis and Hansen: the chains with the most calls between them join, turned so that the heaviest call is shortest. */
function pettisHansen(graph: CallGraph): number[] {
  return mergeGreedily(graph, (one, other, calls, { owners, offsets }) => {
    if (one.nodes.length + other.nodes.length > LONGEST_CHAIN) return undefined;
    const nodes = (): number[] => {
      const { from, to } = calls.reduce((heaviest, call) => (call.weight > heaviest.weight ? call : heaviest));
      const isNearStart = (chain: Chain): boolean => {
        const node = owners[from] === chain ? from : to;
        return 2 * offsets[node] + graph.nodes[node].size < chain.size;
      };
      return [
        ...(isNearStart(one) ? one.nodes.toReversed() : one.nodes),
        ...(isNearStart(other) ? other.nodes : other.nodes.toReversed()),
      ];
    };
    return { gain: calls.reduce((sum, { weight }) => sum + weight, 0), nodes };
  });
}

const C3 = { largestChain: 1 << 20, leastShareOfCalls: 0.1, mostDilution: 8 } as const;

/** Call-chain clustering: from the densest function down, each goes behind its commonest caller. */
function callChainClustering(graph: CallGraph): number[] {
  const chains = new Chains(graph);
  const callers = graph.nodes.map(() => new Map<number, number>());
  for (const { from, to, weight } of graph.edges)
    if (from !== to) callers[to].set(from, (callers[to].get(from) ?? 0) + weight);
  for (const node of chains.densestFirst()) {
    const ranked = [...callers[node]].sort((left, right) => right[1] - left[1]);
    const calls = ranked.reduce((sum, [, weight]) => sum + weight, 0);
    if (ranked.length === 0 || ranked[0][1] < calls * C3.leastShareOfCalls) continue;
    const [first, second] = [chains.owners[ranked[0][0]], chains.owners[node]];
    const joined = { size: first.size + second.size, weight: first.weight + second.weight };
    const dilutes = densityOf(joined) * C3.mostDilution < densityOf(first);
    if (first !== second && joined.size <= C3.largestChain && !dilutes) chains.join(first, second);
  }
  return chains.densestFirst();
}

/** The model is a cache of a few large entries, which stands for the i-cache and the i-TLB alike. */
const CACHE = { entries: 16, entryBytes: 2048, missWeight: 0.25, distancePower: -0.25 } as const;

/** Cache-directed sort: chains join where that shortens calls by more than it mixes hot code with lukewarm. */
function cacheDirectedSort(graph: CallGraph): number[] {
  const sum = (items: { weight: number }[]): number => items.reduce((total, { weight }) => total + weight, 0);
  const [allWork, allCalls] = [sum(graph.nodes), sum(graph.edges)];
  const far = graph.nodes.reduce((total, { size }) => total + size, 1) ** CACHE.distancePower;
  // An entry misses if none of the last few fetches was from it.
  const missesOf = (chain: { weight: number; size: number }): number =>
    (chain.weight / allWork) * (1 - Math.min((densityOf(chain) * CACHE.entryBytes) / allWork, 1)) ** CACHE.entries;
  return mergeGreedily(graph, (one, other, calls, { owners, offsets }) => {
    if (one.nodes.length + other.nodes.length > LONGEST_CHAIN) return undefined;
    const nearnessWith = (first: Chain): number => {
      const startOf = (node: number): number => offsets[node] + (owners[node] === first ? 0 : first.size);
      const gainOf = ({ from, to, weight, offset }: GraphEdge): number =>
        weight * (Math.max(Math.abs(startOf(from) + offset - startOf(to)), 1) ** CACHE.distancePower - far);
      return calls.reduce((total, call) => total + gainOf(call), 0) / allCalls;
    };
    const [forwards, backwards] = [nearnessWith(one), nearnessWith(other)];
    const joined = { size: one.size + other.size, weight: one.weight + other.weight };
    const gain =
      Math.max(forwards, backwards) + CACHE.missWeight * (missesOf(one) + missesOf(other) - missesOf(joined));
    const [first, second] = forwards >= backwards ? [one, other] : [other, one];
    // Short chains go first, while they still have a choice of place.
    return gain > 0
      ? { gain: gain / Math.max(Math.min(one.size, other.size), 1), nodes: () => [...first.nodes, ...second.nodes] }
      : undefined;
  });
}

export const ORDER_ALGORITHMS: Record<"cdsort" | "c3" | "pettis-hansen", (graph: CallGraph) => number[]> = {
  cdsort: cacheDirectedSort,
  c3: callChainClustering,
  "pettis-hansen": pettisHansen,
};
