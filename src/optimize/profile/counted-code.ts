// Puts a profile's counts on the blocks and edges of the procedures that it touches.

import { addTo, entryIn } from "../../base/maps.js";
import { FLOW } from "../../binary/instructions.js";
import { type Block, type Edge, FlowGraph, wayOf } from "../survey/flow-graph.js";
import type { Procedure } from "../survey/procedure.js";
import type { Survey } from "../survey/survey.js";
import { inferFlow } from "./flow-inference.js";

export interface Call {
  from: Procedure;
  /** Of the call. */
  address: number;
  to: Procedure;
  count: number;
}

/** BOLT passes over blocks that do nothing. */
function wayTo(address: number, { edges }: Block): Edge[] {
  const direct = edges.find((edge) => edge.address === address);
  if (direct) return [direct];
  for (const way of edges.map(wayOf)) {
    const last = way.findIndex((edge) => edge.address === address);
    if (last >= 0) return way.slice(0, last + 1);
  }
  return [];
}

/** Addresses outside the program are NaN. */
export class CountedCode {
  /** The work in each procedure's own code. */
  readonly weights: Map<Procedure, number> = new Map();
  /** Those that no instruction names. */
  readonly indirectCalls: Call[] = [];
  /** They were only called by code that was sampled, so nothing is known of their blocks. */
  readonly unsampled: Set<Procedure> = new Set();
  /** Their calls were counted, but none of their branches, as happens in BOLT's counting builds. */
  readonly onlyEntered: Set<Procedure> = new Set();
  hasBranches = false;
  /** The profile is our counting build's, which has no counters in what it cannot move. */
  isFromCountingBuild = false;
  private readonly graphs = new Map<Procedure, FlowGraph>();
  private readonly arrivals = new Map<Block, number>();
  /** By the instruction that control left by. */
  private readonly departures = new Map<number, number>();
  private readonly samples = new Map<Block, number>();

  constructor(readonly survey: Survey) {}

  /** Undefined if the procedure is opaque. */
  graphOf(procedure: Procedure): FlowGraph | undefined {
    if (procedure.isOpaque) return undefined;
    if (!this.graphs.has(procedure))
      // One part may show that all must stay.
      for (const part of procedure.family)
        if (!part.isOpaque) entryIn(this.graphs, part, () => new FlowGraph(part, this.survey));
    return this.graphs.get(procedure);
  }

  /** These return false for what cannot have happened in this code. */
  addBranch(from: number, to: number, count: number): boolean {
    this.hasBranches = true;
    const [caller, callee] = [this.touch(from, count), this.touch(to, 0)];
    if ((caller && !this.survey.isInstruction(from)) || (callee && !this.survey.isInstruction(to))) return false;
    const target = callee?.blockAt(to);
    const block = caller?.blockAt(from);
    const reader = caller && this.survey.readerOf(caller.procedure);
    reader?.read(from);
    const isCall = reader?.flow === FLOW.call || reader?.flow === FLOW.indirectCall;
    const way = !block || (isCall && to !== reader.next) ? [] : wayTo(to, block);
    const edge = way.at(-1);
    for (const step of way) step.count += count;
    if (block && !edge) addTo(this.departures, from, count);
    if (!callee) this.touch(to, count);
    const isEntry = reader ? reader.flow !== FLOW.return : to === callee?.procedure.start;
    if (target?.start === to && !edge?.to && isEntry) addTo(this.arrivals, target, count);
    const isIndirect = reader?.flow === FLOW.indirectCall || reader?.flow === FLOW.indirectJump;
    if (caller && callee && isIndirect && to === callee.procedure.start)
      this.indirectCalls.push({ from: caller.procedure, address: from, to: callee.procedure, count });
    // BOLT's blocks also end where a call may throw, and it counts the way on from there.
    const goesOn = target !== undefined && to > from && (target === block || block?.next?.to === target);
    if (!reader || edge || goesOn || isIndirect || reader.flow === FLOW.return) return true;
    return reader.isDirectTransfer && (!callee || reader.target === to || !this.survey.procedureAt(reader.target));
  }

  /** Control ran from one instruction through another, with no branch taken. */
  addRange(first: number, last: number, count: number): void {
    const graph = this.touch(first, 0);
    if (!graph?.procedure.holds(last) || last < first) return;
    const end = graph.blockAt(last);
    for (let block: Block | undefined = graph.blockAt(first); block?.next && block !== end; block = block.next.to)
      block.next.count += count;
  }

  addSamples(address: number, count: number): boolean {
    const graph = this.touch(address, count);
    if (graph) addTo(this.samples, graph.blockAt(address), count);
    return !graph || this.survey.isInstruction(address);
  }

  /** Gives every block its count, once all is added. */
  settle(): void {
    for (const [address, count] of this.departures) {
      const block = this.touch(address, 0)?.blockAt(address);
      if (block) block.count = Math.max(block.count, count);
    }
    for (const procedure of [...this.weights.keys()]) {
      const graph = this.graphOf(procedure);
      if (graph && this.hasBranches) this.weights.set(procedure, this.countBlocks(graph));
      else if (graph) inferFlow(graph, this.samples);
      if (this.weights.get(procedure) === 0) this.weights.delete(procedure);
    }
    if (!this.hasBranches) this.addUnsampledCallees();
  }

  /** Calls, and branches from one procedure to another. */
  directCallsOf({ procedure: from, blocks }: FlowGraph): Call[] {
    return blocks.flatMap(({ count, calls, edges, last }) =>
      [
        ...calls.map((call) => ({ ...call, count })),
        ...edges.flatMap((edge) => (edge.to ? [] : { address: last, target: edge.address, count: edge.count })),
      ].flatMap(({ address, target, count: calls }) => {
        const to = target !== undefined && calls > 0 ? this.survey.procedureAt(target) : undefined;
        return to ? { from, address, to, count: calls } : [];
      }),
    );
  }

  private touch(address: number, count: number): FlowGraph | undefined {
    const procedure = Number.isNaN(address) ? undefined : this.survey.procedureAt(address);
    if (procedure) addTo(this.weights, procedure, count);
    return procedure && this.graphOf(procedure);
  }

  /** Returns how many instructions ran. */
  private countBlocks({ blocks, procedure }: FlowGraph): number {
    const inflow = blocks.map((block) => this.arrivals.get(block) ?? 0);
    for (const block of blocks) for (const { to, count } of block.edges) if (to) inflow[to.index] += count;
    if (blocks[0].edges.length > 0 && blocks.every(({ edges }) => edges.every(({ count }) => count === 0)))
      this.onlyEntered.add(procedure);
    const hasOnlyTaken = blocks.every(({ next }) => !next?.count);
    for (const block of blocks) {
      const outflow = block.edges.reduce((sum, { count }) => sum + count, 0);
      block.count = Math.max(block.count, inflow[block.index], outflow);
      if (!hasOnlyTaken || !block.next?.to) continue;
      block.next.count = block.count - outflow;
      inflow[block.next.to.index] += block.next.count;
    }
    return blocks.reduce((sum, { count, instructions }) => sum + count * instructions, 0);
  }

  private addUnsampledCallees(): void {
    for (const procedure of this.weights.keys()) {
      const graph = this.graphOf(procedure);
      for (const { to } of graph ? this.directCallsOf(graph) : []) if (!this.weights.has(to)) this.unsampled.add(to);
    }
  }
}
