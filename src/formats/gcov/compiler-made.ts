// C++ compilers add branches that no one wrote, and that no test can be asked to take:
//
//   - a call that may throw goes on, or goes to a landing pad;
//   - a `try` picks a handler by the exception's type, or passes the exception on;
//   - clean-up code tests how much of an object or array had been built.
//
// The last two lie in blocks that only an exception reaches, but so does an `if` in a handler. The
// notes do not say which is which, so the graph's shape has to. When it leaves doubt, the branch stays.

import type { CountedFunction } from "./counted-function.js";
import { LINE_ORDINARY } from "./function-lines.js";
import { BLOCK_BRANCHES, BLOCK_EXCEPTIONAL, BLOCK_THROWS } from "./graph.js";
import { ARC_FAKE, ARC_FALLTHROUGH } from "./notes.js";

/** Judges the branching blocks of one function. */
export class CompilerMadeBranches {
  private handlerBlocks: Set<number> | undefined;
  private unwindingBlocks: Set<number> | undefined;

  constructor(private readonly fn: CountedFunction) {}

  /** `lineFlags` are those of the line that the block is placed on. */
  includes(block: number, lineFlags: number): boolean {
    const kind = this.fn.graph.blockKinds[block];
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
    const { notes, graph } = this.fn;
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
    const { notes, graph } = this.fn;
    const found = new Set<number>();
    for (let arc = 0; arc < notes.arcs; arc++) {
      const isJump = (notes.arcFlags[arc] & (ARC_FAKE | ARC_FALLTHROUGH)) === 0;
      if (isJump && this.picksHandler(notes.arcFrom[arc])) found.add(notes.arcTo[arc]);
    }
    for (const block of found) {
      for (let arc = notes.firstArc[block]; arc < notes.arcEnd[block]; arc++) {
        const to = notes.arcTo[arc];
        if (graph.blockKinds[to] & BLOCK_EXCEPTIONAL && to !== notes.exitBlock && graph.isOrdinary(arc)) found.add(to);
      }
    }
    return found;
  }

  /** The exceptional blocks that lead to a call that never returns, as unwinding does. */
  private findUnwindingBlocks(): Set<number> {
    const { notes, graph } = this.fn;
    const predecessors = new Map<number, number[]>();
    const found = new Set<number>();
    for (let block = 0; block < notes.blocks; block++) {
      if ((graph.blockKinds[block] & BLOCK_EXCEPTIONAL) === 0 || block === notes.exitBlock) continue;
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
