import type { GcovObject } from "../../formats/gcov/gcov-object.js";
import { BLOCK_BRANCHES, BLOCK_CALLS, BLOCK_EXCEPTIONAL } from "../../formats/gcov/graph.js";
import { ARC_FAKE, ARC_FALLTHROUGH, type FunctionNotes, functionName } from "../../formats/gcov/notes.js";

export interface ListedLine {
  count: number;
  mentionSum: number;
  /** The `LINE_` flags of all its entries. */
  flags: number;
  blocks: ListedBlock[];
}

export interface ListedBlock {
  fn: ListedFunction;
  /** Its number in the object. */
  block: number;
  withArcs: boolean;
}

export interface ListedArc {
  role: "call" | "branch" | "unconditional";
  count: number;
  /** The count of the block that it leaves. */
  reached: number;
  /** Block numbers within the function. */
  from: number;
  to: number;
  isFallthrough: boolean;
  isThrow: boolean;
}

/** A function as gcov presents it. */
export class ListedFunction {
  readonly notes: FunctionNotes;
  readonly name: string;
  /** The lines that it keeps to itself, if it is one of a group. */
  readonly ownLines: Map<number, ListedLine> | undefined;
  /** The lines that it was the first to mention, and the first to run. */
  newLines = 0;
  newLinesRun = 0;
  private callReturns: Set<number> | undefined;

  constructor(
    readonly object: GcovObject,
    readonly index: number,
  ) {
    this.notes = object.notes.functions[index];
    this.name = functionName(object.notes, this.notes);
    this.ownLines = object.lines.isGrouped[index] ? new Map() : undefined;
  }

  get calls(): number {
    return this.countOf(this.notes.firstBlock);
  }

  get returns(): number {
    const { arcTo, arcFlags } = this.object.notes;
    let returns = 0;
    for (let arc = this.notes.firstArc; arc < this.notes.arcEnd; arc++) {
      if (arcTo[arc] === this.notes.exitBlock && !(arcFlags[arc] & ARC_FAKE))
        returns += this.object.flow.arcCounts[arc];
    }
    return returns;
  }

  /** Not counting the entry and the exit. */
  get blocks(): number {
    return this.notes.blockEnd - this.notes.firstBlock - 2;
  }

  get blocksRun(): number {
    const { firstBlock, blockEnd, exitBlock } = this.notes;
    // gcov takes the last block for the exit.
    const exit = this.object.notes.producer === "gcc" ? blockEnd - 1 : exitBlock;
    let run = 0;
    for (let block = firstBlock + 1; block < blockEnd; block++) if (block !== exit && this.countOf(block) !== 0) run++;
    return run;
  }

  countOf(block: number): number {
    return this.object.flow.blockCounts[block];
  }

  isExceptional(block: number): boolean {
    return (this.object.graph.blockKinds[block] & BLOCK_EXCEPTIONAL) !== 0;
  }

  /** For each condition of the decision that starts in a block: whether true, and then false, decided it. */
  decisionAt(block: number): Uint8Array | undefined {
    return this.notes.decisions && this.object.decisions.get(block);
  }

  arcsOf(block: number): ListedArc[] {
    const { notes, graph, flow } = this.object;
    const { firstBlock } = this.notes;
    const arcs: ListedArc[] = [];
    for (let position = notes.firstArc[block]; position < notes.arcEnd[block]; position++) {
      const arc = graph.arcOrder[position];
      const flags = notes.arcFlags[arc];
      let role: ListedArc["role"] = graph.blockKinds[block] & BLOCK_BRANCHES ? "branch" : "unconditional";
      if (flags & ARC_FAKE) role = block === firstBlock ? "branch" : "call";
      arcs.push({
        role,
        count: flow.arcCounts[arc],
        reached: flow.blockCounts[block],
        from: block - firstBlock,
        to: notes.arcTo[arc] - firstBlock,
        isFallthrough: (flags & ARC_FALLTHROUGH) !== 0,
        isThrow: graph.isThrow(arc),
      });
    }
    return arcs;
  }

  /** Whether a block exists only because a call ended the one before it. `number` is within the function. */
  followsCall(number: number): boolean {
    this.callReturns ??= this.findCallReturns();
    return this.callReturns.has(number);
  }

  private findCallReturns(): Set<number> {
    const { notes, graph } = this.object;
    const { firstArc, arcEnd, firstBlock, blockEnd } = this.notes;
    const entries = new Int32Array(blockEnd - firstBlock);
    for (let arc = firstArc; arc < arcEnd; arc++) entries[notes.arcTo[arc] - firstBlock]++;
    const found = new Set<number>();
    for (let arc = firstArc; arc < arcEnd; arc++) {
      const to = notes.arcTo[arc] - firstBlock;
      const endsInPlainCall = (graph.blockKinds[notes.arcFrom[arc]] & (BLOCK_CALLS | BLOCK_BRANCHES)) === BLOCK_CALLS;
      if (
        endsInPlainCall &&
        (notes.arcFlags[arc] & (ARC_FAKE | ARC_FALLTHROUGH)) === ARC_FALLTHROUGH &&
        entries[to] === 1
      )
        found.add(to);
    }
    return found;
  }
}
