// C++ compilers add branches that no one wrote, and that no test can be asked to take:
//
//   - a call that may throw goes on, or goes to a landing pad;
//   - a `try` picks a handler by the exception's type, or passes the exception on;
//   - clean-up code tests how much of an object or array had been built.
//
// The last two lie in blocks that only an exception reaches, but so does an `if` in a handler. The
// notes do not say which is which, so the graph's shape has to. When it leaves doubt, the branch stays.

import type { GcovObject } from "./gcov-object.js";
import { BLOCK_BRANCHES, BLOCK_EXCEPTIONAL, BLOCK_THROWS } from "./graph.js";
import { ARC_FAKE, ARC_FALLTHROUGH, type FunctionNotes } from "./notes.js";
import { LINE_ORDINARY } from "./object-lines.js";

/** Judges the branching blocks of one function. */
export class CompilerMadeBranches {
  private handlerBlocks: Set<number> | undefined;
  private unwindingBlocks: Set<number> | undefined;

  constructor(
    private readonly object: GcovObject,
    private readonly fn: FunctionNotes,
  ) {}

  /** `lineFlags` are those of the line that the block is placed on. */
  includes(block: number, lineFlags: number): boolean {
    const kind = this.object.graph.blockKinds[block];
    if (kind & BLOCK_THROWS) return true;
    if ((kind & BLOCK_EXCEPTIONAL) === 0) return false;
    if (this.picksHandler(block)) return true;
    // Clean-up code carries the line of the statement that it cleans up after.
    if ((lineFlags & LINE_ORDINARY) === 0) return false;
    this.handlerBlocks ??= this.findHandlerBlocks();
    this.unwindingBlocks ??= this.findUnwindingBlocks();
    return this.unwindingBlocks.has(block) && !this.handlerBlocks.has(block);
  }

  /** The exception that no handler wants falls through to a block without lines, which passes it on. */
  private picksHandler(block: number): boolean {
    const { notes, graph } = this.object;
    if (graph.blockKinds[block] !== (BLOCK_BRANCHES | BLOCK_EXCEPTIONAL)) return false;
    for (let arc = notes.firstArc[block]; arc < notes.arcEnd[block]; arc++) {
      const to = notes.arcTo[arc];
      if (notes.arcFlags[arc] & ARC_FALLTHROUGH)
        return notes.firstMention[to] === notes.mentionEnd[to] && !(graph.blockKinds[to] & BLOCK_BRANCHES);
    }
    return false;
  }

  /** The blocks of handlers that name a type. */
  private findHandlerBlocks(): Set<number> {
    const { notes, graph } = this.object;
    const found = new Set<number>();
    for (let arc = this.fn.firstArc; arc < this.fn.arcEnd; arc++) {
      const isJump = (notes.arcFlags[arc] & (ARC_FAKE | ARC_FALLTHROUGH)) === 0;
      if (isJump && this.picksHandler(notes.arcFrom[arc])) found.add(notes.arcTo[arc]);
    }
    for (const block of found) {
      for (let arc = notes.firstArc[block]; arc < notes.arcEnd[block]; arc++) {
        const to = notes.arcTo[arc];
        if (graph.blockKinds[to] & BLOCK_EXCEPTIONAL && to !== this.fn.exitBlock && graph.isOrdinary(arc))
          found.add(to);
      }
    }
    return found;
  }

  /** The exceptional blocks that lead to a call that never returns, as unwinding does. */
  private findUnwindingBlocks(): Set<number> {
    const { notes, graph } = this.object;
    const predecessors = new Map<number, number[]>();
    const found = new Set<number>();
    for (let block = this.fn.firstBlock; block < this.fn.blockEnd; block++) {
      if ((graph.blockKinds[block] & BLOCK_EXCEPTIONAL) === 0 || block === this.fn.exitBlock) continue;
      let goesOn = false;
      for (let arc = notes.firstArc[block]; arc < notes.arcEnd[block]; arc++) {
        if (!graph.isOrdinary(arc)) continue;
        goesOn = true;
        const known = predecessors.get(notes.arcTo[arc]);
        if (known) known.push(block);
        else predecessors.set(notes.arcTo[arc], [block]);
      }
      if (!goesOn) found.add(block);
    }
    for (const block of found) for (const earlier of predecessors.get(block) ?? []) found.add(earlier);
    return found;
  }
}
