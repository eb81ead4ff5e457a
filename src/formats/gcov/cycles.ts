// A loop that lies wholly on one line enters the line once but runs it many times, so a line's count
// includes the flow that goes round within it. That flow is found by cancelling: take a cycle, take
// its smallest count off each of its arcs, and repeat until no cycle is left.
//
// Where cycles share arcs, the total depends on their order. gcov goes through the blocks in order,
// and takes the cycles whose lowest block is that one, with arcs tried in order of destination. A
// depth-first search that starts afresh after each cycle meets them in that same order, and since
// each cycle uses an arc up, it needs no more searches than there are arcs.

import type { Flow } from "./flow.js";
import type { Graph } from "./graph.js";
import type { FunctionNotes } from "./notes.js";

interface Step {
  to: Node;
  left: number;
}

interface Node {
  block: number;
  steps: Step[];
  /** Whether an arc leads here from this block or a later one, as one must to a cycle's lowest block. */
  isLoopHead: boolean;
  lastSearch: number;
}

/** The flow that circles among some blocks, which are in ascending order. */
export function flowInCycles(blocks: number[], notes: FunctionNotes, graph: Graph, flow: Flow): number {
  const nodes = new Map<number, Node>();
  for (const block of blocks) nodes.set(block, { block, steps: [], isLoopHead: false, lastSearch: 0 });
  for (const node of nodes.values()) {
    for (let position = notes.firstArc[node.block]; position < notes.arcEnd[node.block]; position++) {
      const arc = graph.arcOrder[position];
      const to = nodes.get(notes.arcTo[arc]);
      if (to === undefined || flow.arcCounts[arc] <= 0) continue;
      node.steps.push({ to, left: flow.arcCounts[arc] });
      if (to.block <= node.block) to.isLoopHead = true;
    }
  }

  let total = 0;
  let searches = 0;
  for (const head of nodes.values()) {
    while (head.isLoopHead) {
      const cycle = findCycle(head, ++searches);
      if (cycle.length === 0) break;
      const smallest = cycle.reduce((least, step) => Math.min(least, step.left), Number.POSITIVE_INFINITY);
      for (const step of cycle) step.left -= smallest;
      total += smallest;
    }
  }
  return total;
}

/** Empty if no cycle has `head` as its lowest block. */
function findCycle(head: Node, search: number): Step[] {
  const path: Step[] = [];
  const tried = [0];
  while (tried.length > 0) {
    const node = path.length > 0 ? path[path.length - 1].to : head;
    const next = tried[tried.length - 1]++;
    if (next === node.steps.length) {
      tried.pop();
      path.pop();
      continue;
    }
    const step = node.steps[next];
    if (step.left <= 0 || step.to.block < head.block || step.to.lastSearch === search) continue;
    path.push(step);
    if (step.to === head) break;
    step.to.lastSearch = search;
    tried.push(0);
  }
  return path;
}
