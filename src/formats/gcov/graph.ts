import type { Arena } from "../../base/arena.js";
import { ARC_FAKE, ARC_FALLTHROUGH, ENTRY_BLOCK, type FunctionNotes } from "./notes.js";

/** Ends in a call. */
export const BLOCK_CALLS = 1;
/** Has several real successors. */
export const BLOCK_BRANCHES = 2;
/** Ends in a call with an arc to an exception handler. */
export const BLOCK_THROWS = 4;
/** Can be reached only by way of an exception. */
export const BLOCK_EXCEPTIONAL = 8;

/** What a function's blocks and arcs mean. */
export class Graph {
  readonly blockKinds: Uint8Array;
  /** Over each block's range of arcs: those arcs, in the order in which their tool lists them. */
  readonly arcOrder: Int32Array;
  hasBranches = false;
  private readonly pending: Int32Array;

  constructor(
    private readonly notes: FunctionNotes,
    arena: Arena,
  ) {
    this.blockKinds = arena.uint8(notes.capacity);
    this.arcOrder = arena.int32(notes.capacity);
    this.pending = arena.int32(notes.capacity);
  }

  classify(sortsArcs: boolean): void {
    const { blocks, firstArc, arcEnd, arcTo, arcFlags } = this.notes;
    const { blockKinds, arcOrder } = this;
    let kindsSeen = 0;
    for (let block = 0; block < blocks; block++) {
      let real = 0;
      let jumps = 0;
      let kind = 0;
      let previous = -1;
      let ordered = true;
      for (let arc = firstArc[block]; arc < arcEnd[block]; arc++) {
        const flags = arcFlags[arc];
        if (flags & ARC_FAKE) kind = BLOCK_CALLS;
        else real++;
        if ((flags & (ARC_FAKE | ARC_FALLTHROUGH)) === 0) jumps++;
        if (arcTo[arc] < previous) ordered = false;
        previous = arcTo[arc];
        arcOrder[arc] = arc;
      }
      if (block === ENTRY_BLOCK) kind = 0;
      if (kind !== 0 && jumps > 0) kind |= BLOCK_THROWS;
      if (real > 1) kind |= BLOCK_BRANCHES;
      blockKinds[block] = kind;
      kindsSeen |= kind;
      if (!ordered && sortsArcs) this.sortByDestination(firstArc[block], arcEnd[block]);
    }
    this.hasBranches = (kindsSeen & BLOCK_BRANCHES) !== 0;
    if (kindsSeen & BLOCK_THROWS) this.markExceptional();
  }

  isThrow(arc: number): boolean {
    const { arcFrom, arcFlags } = this.notes;
    return (this.blockKinds[arcFrom[arc]] & BLOCK_THROWS) !== 0 && (arcFlags[arc] & (ARC_FAKE | ARC_FALLTHROUGH)) === 0;
  }

  /** Neither fake nor taken by an exception. */
  isOrdinary(arc: number): boolean {
    return (this.notes.arcFlags[arc] & ARC_FAKE) === 0 && !this.isThrow(arc);
  }

  private sortByDestination(start: number, end: number): void {
    const { arcOrder } = this;
    const { arcTo } = this.notes;
    if (end - start > 16) {
      arcOrder.subarray(start, end).sort(byDestination(arcTo));
      return;
    }
    for (let arc = start + 1; arc < end; arc++) {
      let at = arc;
      for (; at > start && arcTo[arcOrder[at - 1]] > arcTo[arc]; at--) arcOrder[at] = arcOrder[at - 1];
      arcOrder[at] = arc;
    }
  }

  private markExceptional(): void {
    const { blocks, firstArc, arcEnd, arcTo } = this.notes;
    const { blockKinds, pending } = this;
    for (let block = 1; block < blocks; block++) blockKinds[block] |= BLOCK_EXCEPTIONAL;
    pending[0] = ENTRY_BLOCK;
    for (let waiting = 1; waiting > 0; ) {
      const block = pending[--waiting];
      for (let arc = firstArc[block]; arc < arcEnd[block]; arc++) {
        const to = arcTo[arc];
        if ((blockKinds[to] & BLOCK_EXCEPTIONAL) === 0 || !this.isOrdinary(arc)) continue;
        blockKinds[to] &= ~BLOCK_EXCEPTIONAL;
        pending[waiting++] = to;
      }
    }
  }
}

function byDestination(arcTo: Int32Array): (left: number, right: number) => number {
  return (left, right) => arcTo[left] - arcTo[right] || left - right;
}
