import { Heap } from "../../base/heap.js";
import { entryIn } from "../../base/maps.js";
import type { CallGraph, GraphEdge } from "../../model/call-graph.js";
import { type Chain, Chains } from "./chains.js";

/** The best way to join two chains. */
export interface Joining {
  gain: number;
  nodes(): number[];
}

/** `calls` are those between the two chains. */
export type Judge = (one: Chain, other: Chain, calls: GraphEdge[], chains: Chains) => Joining | undefined;

interface Candidate extends Joining {
  one: Chain;
  other: Chain;
  revisions: number;
}

/** Joins the two chains that gain most from it, again and again. The chain of the `first` node comes first. */
export function mergeGreedily(graph: CallGraph, judge: Judge, first?: number): number[] {
  const chains = new Chains(graph);
  const neighbours = graph.nodes.map(() => new Map<Chain, GraphEdge[]>());
  const callsBetween = (one: Chain, other: Chain): GraphEdge[] => {
    const calls = entryIn(neighbours[one.id], other, () => []);
    neighbours[other.id].set(one, calls);
    return calls;
  };
  for (const edge of graph.edges)
    if (edge.from !== edge.to) callsBetween(chains.owners[edge.from], chains.owners[edge.to]).push(edge);
  const queue = new Heap<Candidate>((left, right) => left.gain < right.gain);
  const offer = (one: Chain, other: Chain, calls: GraphEdge[]): void => {
    const joining = judge(one, other, calls, chains);
    if (joining) queue.push({ ...joining, one, other, revisions: one.revision + other.revision });
  };
  for (const one of chains.owners)
    for (const [other, calls] of neighbours[one.id]) if (one.id < other.id) offer(one, other, calls);
  while (queue.size > 0) {
    const { one, other, revisions, nodes } = queue.pop();
    if (revisions !== one.revision + other.revision) continue;
    chains.join(one, other, nodes());
    for (const [third, calls] of neighbours[other.id]) {
      neighbours[third.id].delete(other);
      if (third === one) continue;
      const joined = callsBetween(one, third);
      for (const call of calls) joined.push(call);
    }
    for (const [third, calls] of neighbours[one.id]) offer(one, third, calls);
  }
  return chains.densestFirst(first);
}
