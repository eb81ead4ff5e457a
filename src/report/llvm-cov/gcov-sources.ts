// `llvm-cov gcov` reads a flow graph more plainly than gcov does. All of a function's lines go to the
// source that it starts in, no arc is a call, and a block is listed with the last line that it mentions.

import type { CountedFunction } from "../../formats/gcov/counted-function.js";
import { flowInCycles } from "../../formats/gcov/cycles.js";
import { ENTRY_BLOCK } from "../../formats/gcov/notes.js";
import type { Tally } from "../../model/totals.js";

export interface GraphLine {
  count: number;
  /** For each block that ends on the line, the counts of the arcs that leave it. */
  blocks: number[][];
}

export interface GraphFunction {
  name: string;
  startLine: number;
  calls: number;
  returns: number;
  lines: Tally;
  blocks: Tally;
}

export class GraphSource {
  readonly lines: Map<number, GraphLine> = new Map();
  readonly functions: GraphFunction[] = [];

  constructor(readonly filename: string) {}

  add(fn: CountedFunction, name: string): GraphFunction {
    const { notes, flow } = fn;
    const arcsOf = Array.from({ length: notes.blocks }, (_, block) => [
      ...flow.arcCounts.subarray(notes.firstArc[block], notes.arcEnd[block]),
    ]);
    const hasRun = (block: number): boolean => sum(arcsOf[block]) !== 0;
    const linesOf = (block: number): number[] =>
      [...notes.mentions.subarray(notes.firstMention[block], notes.mentionEnd[block])].filter((mention) => mention > 0);
    // A block that mentions a line twice is on it twice.
    const blocksOn = new Map<number, number[]>();
    for (let block = 0; block < notes.blocks; block++) {
      const lines = linesOf(block);
      for (const number of lines) {
        if (!blocksOn.has(number)) blocksOn.set(number, []);
        blocksOn.get(number)?.push(block);
        if (number === lines.at(-1)) this.lineAt(number).blocks.push(arcsOf[block]);
      }
    }
    for (const [number, blocks] of blocksOn) this.lineAt(number).count += flow.isIdle ? 0 : flowThrough(fn, blocks);
    const inner = arcsOf.map((_, block) => block).filter((block) => block !== ENTRY_BLOCK && block !== notes.exitBlock);
    const listed = {
      name,
      startLine: notes.startLine,
      calls: sum(arcsOf[ENTRY_BLOCK]),
      returns: flow.inflow[notes.exitBlock],
      lines: { covered: [...blocksOn.values()].filter((blocks) => blocks.some(hasRun)).length, total: blocksOn.size },
      blocks: { covered: inner.filter(hasRun).length, total: inner.length },
    };
    this.functions.push(listed);
    return listed;
  }

  private lineAt(number: number): GraphLine {
    const line = this.lines.get(number) ?? { count: 0, blocks: [] };
    this.lines.set(number, line);
    return line;
  }
}

export function sum(counts: number[]): number {
  return counts.reduce((total, count) => total + count, 0);
}

/** What enters the blocks from elsewhere, and what goes round among them. A block's arc to itself is neither. */
function flowThrough({ notes, graph, flow }: CountedFunction, blocks: number[]): number {
  const distinct = [...new Set(blocks)];
  const entering = new Map(distinct.map((block) => [block, flow.inflow[block]]));
  let selfLoops = 0;
  for (const block of distinct) {
    for (let arc = notes.firstArc[block]; arc < notes.arcEnd[block]; arc++) {
      const [to, count] = [notes.arcTo[arc], flow.arcCounts[arc]];
      if (block === ENTRY_BLOCK) entering.set(block, (entering.get(block) ?? 0) + count);
      if (entering.has(to)) entering.set(to, (entering.get(to) ?? 0) - count);
      if (to === block) selfLoops += count;
    }
  }
  return sum(blocks.map((block) => entering.get(block) ?? 0)) + flowInCycles(distinct, notes, graph, flow) - selfLoops;
}
