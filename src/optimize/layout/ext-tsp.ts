// Ext-TSP scores an order of blocks by its jumps: most for one that becomes a fall-through, and a little for one that is
// short. The best order of a few blocks is found by trying all. Otherwise chains of blocks are joined greedily, and a chain
// may be cut in two to take the other in.

import type { CallGraph, GraphEdge } from "../../model/call-graph.js";
import { type Joining, mergeGreedily } from "../order/chain-merging.js";
import type { Chain, Chains } from "../order/chains.js";

const SCORE = { near: 0.1, forwardBytes: 1024, backwardBytes: 640 } as const;
const MOST_BLOCKS_SEARCHED = 7;
const LONGEST_CHAIN_CUT = 128;
/** The pieces of a joining are 0 and 1, the two halves of the chain that is cut, and 2, the other chain. */
const ARRANGEMENTS = [
  [0, 2, 1],
  [2, 1, 0],
  [1, 0, 2],
  [1, 2, 0],
];

/** Here a node is a block, the first being the entry, and an edge's `offset` is its block's size. */
export function scoreOf(edges: GraphEdge[], addressOf: (node: number) => number): number {
  let score = 0;
  for (const { from, to, weight, offset } of edges) {
    const distance = addressOf(to) - addressOf(from) - offset;
    const reach = distance > 0 ? SCORE.forwardBytes : SCORE.backwardBytes;
    score += weight * (distance === 0 ? 1 : SCORE.near * Math.max(1 - Math.abs(distance) / reach, 0));
  }
  return score;
}

/** The entry stays first. Sizes must be above 0. */
export function extTspOrder(graph: CallGraph): number[] {
  if (graph.nodes.length <= MOST_BLOCKS_SEARCHED) return bestOrder(graph);
  const leaving: GraphEdge[][] = graph.nodes.map(() => []);
  for (const edge of graph.edges) leaving[edge.from].push(edge);
  return mergeGreedily(graph, (one, other, between, chains) => bestJoining(one, other, between, chains, leaving), 0);
}

function bestOrder({ nodes, edges }: CallGraph): number[] {
  const addresses = new Float64Array(nodes.length);
  let best = { score: -1, order: [0] };
  const extend = (order: number[], end: number): void => {
    const score = order.length === nodes.length ? scoreOf(edges, (node) => addresses[node]) : -1;
    if (score > best.score) best = { score, order };
    for (let node = 1; node < nodes.length; node++) {
      if (order.includes(node)) continue;
      addresses[node] = end;
      extend([...order, node], end + nodes[node].size);
    }
  };
  extend([0], nodes[0].size);
  return best.order;
}

function bestJoining(
  one: Chain,
  other: Chain,
  between: GraphEdge[],
  { owners, offsets }: Chains,
  leaving: GraphEdge[][],
): Joining | undefined {
  let best: Joining | undefined;
  for (const [cut, whole] of [
    [one, other],
    [other, one],
  ]) {
    const consider = (at: number, arrangement: number[], edges: GraphEdge[], scoreBefore: number): void => {
      const border = at < cut.nodes.length ? offsets[cut.nodes[at]] : cut.size;
      const pieceOf = (node: number): number => (owners[node] === whole ? 2 : offsets[node] < border ? 0 : 1);
      if ((owners[0] === cut || owners[0] === whole) && arrangement[0] !== pieceOf(0)) return;
      const [sizes, shifts] = [
        [border, cut.size - border, whole.size],
        [0, -border, 0],
      ];
      let end = 0;
      for (const piece of arrangement) {
        shifts[piece] += end;
        end += sizes[piece];
      }
      const gain = scoreOf(edges, (node) => offsets[node] + shifts[pieceOf(node)]) - scoreBefore;
      const nodes = (): number[] =>
        arrangement.flatMap((piece) =>
          piece === 2 ? whole.nodes : piece === 0 ? cut.nodes.slice(0, at) : cut.nodes.slice(at),
        );
      if (gain > (best?.gain ?? 1e-9)) best = { gain, nodes };
    };
    consider(cut.nodes.length, [0, 1, 2], between, 0);
    if (cut.nodes.length === 1 || cut.nodes.length > LONGEST_CHAIN_CUT) continue;
    // Only a cut beside one of the jumps between the two can make it a fall-through.
    const cuts = new Set(
      between.map(({ from, to }) => (owners[from] === cut ? cut.nodes.indexOf(from) + 1 : cut.nodes.indexOf(to))),
    );
    const inner = cut.nodes.flatMap((node) => leaving[node].filter(({ to }) => owners[to] === cut));
    const [edges, scoreBefore] = [[...between, ...inner], scoreOf(inner, (node) => offsets[node])];
    for (const at of cuts)
      for (const arrangement of at > 0 && at < cut.nodes.length ? ARRANGEMENTS : [])
        consider(at, arrangement, edges, scoreBefore);
  }
  return best;
}
