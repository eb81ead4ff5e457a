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

/** Two chains that have calls between them. */
interface Link {
  calls: GraphEdge[];
  /** The one of its candidates in the queue that counts. */
  latest: Candidate | undefined;
}

interface Candidate {
  joining: Joining;
  one: Chain;
  other: Chain;
  link: Link;
  revisions: number;
}

/**
 * Joins the two chains that gain most from it, again and again. The chain of the `first` node comes first.
 * A large chain has many neighbours and changes often, so it is judged against one again only when that one's turn comes.
 */
export function mergeGreedily(graph: CallGraph, judge: Judge, first?: number): number[] {
  const chains = new Chains(graph);
  const links = graph.nodes.map(() => new Map<Chain, Link>());
  const linkOf = (one: Chain, other: Chain): Link => {
    const link = entryIn(links[one.id], other, () => ({ calls: [], latest: undefined }));
    links[other.id].set(one, link);
    return link;
  };
  for (const edge of graph.edges)
    if (edge.from !== edge.to) linkOf(chains.owners[edge.from], chains.owners[edge.to]).calls.push(edge);
  const queue = new Heap<Candidate>((left, right) => left.joining.gain < right.joining.gain);
  const offer = (one: Chain, other: Chain, link: Link): void => {
    const joining = judge(one, other, link.calls, chains);
    link.latest = joining && { joining, one, other, link, revisions: one.revision + other.revision };
    if (link.latest) queue.push(link.latest);
  };
  const join = (kept: Chain, gone: Chain, nodes: number[]): void => {
    chains.join(kept, gone, nodes);
    for (const [third, link] of links[gone.id]) {
      links[third.id].delete(gone);
      link.latest = undefined;
      if (third === kept) continue;
      const joined = linkOf(kept, third);
      for (const call of link.calls) joined.calls.push(call);
      offer(kept, third, joined);
    }
  };
  for (const one of chains.owners)
    for (const [other, link] of links[one.id]) if (one.id < other.id) offer(one, other, link);
  while (queue.size > 0) {
    const candidate = queue.pop();
    const { joining, one, other, link, revisions } = candidate;
    if (link.latest !== candidate) continue;
    if (revisions !== one.revision + other.revision) offer(one, other, link);
    else if (links[one.id].size >= links[other.id].size) join(one, other, joining.nodes());
    else join(other, one, joining.nodes());
  }
  return chains.densestFirst(first);
}
