import type { CallGraph } from "../../model/call-graph.js";

/** Functions, or blocks, that will lie one after another. */
export interface Chain {
  /** The number of the function that it began with. */
  id: number;
  nodes: number[];
  size: number;
  weight: number;
  /** Grows with each change, which shows what is out of date in a queue. */
  revision: number;
}

export function densityOf({ weight, size }: { weight: number; size: number }): number {
  return weight / Math.max(size, 1);
}

/** Each function begins as a chain of its own. */
export class Chains {
  /** By function: its chain, and where it starts in that. */
  readonly owners: Chain[];
  readonly offsets: Float64Array;

  constructor(private readonly graph: CallGraph) {
    this.owners = graph.nodes.map(({ size, weight }, id) => ({ id, nodes: [id], size, weight, revision: 0 }));
    this.offsets = new Float64Array(graph.nodes.length);
  }

  /** `kept` takes in `other`, and then has the functions of both in the order given. */
  join(kept: Chain, other: Chain, nodes: number[] = [...kept.nodes, ...other.nodes]): void {
    let offset = 0;
    for (const node of nodes) {
      this.owners[node] = kept;
      this.offsets[node] = offset;
      offset += this.graph.nodes[node].size;
    }
    Object.assign(kept, { nodes, size: offset, weight: kept.weight + other.weight });
    kept.revision++;
    other.revision++;
  }

  /** But the chain of the `first` node comes before all. */
  densestFirst(first = -1): number[] {
    const leads = (chain: Chain): number => Number(chain === this.owners[first]);
    return [...new Set(this.owners)]
      .sort((left, right) => leads(right) - leads(left) || densityOf(right) - densityOf(left) || left.id - right.id)
      .flatMap(({ nodes }) => nodes);
  }
}
