// The compiler puts counters only on the arcs outside a spanning tree of each flow graph. The rest
// follow from "what enters a block leaves it":
//
//        A           With counters on A→B (3) and D→exit (5): B→D must be 3, then C→D is 2,
//       / \          then A→C is 2, then entry→A is 5.
//      B   C
//       \ /
//        D
//
// A block with one unknown arc left is a leaf of the tree, and its surplus is that arc's count.
// Peeling leaves solves the graph in one pass. No adjacency lists are needed: each block keeps the
// XOR of its unknown arcs' numbers, which is the last one's number when only one is left.

import type { Arena } from "../../base/arena.js";
import type { Cursor } from "../../base/cursor.js";
import { ARC_ON_TREE, type FunctionNotes, type Notes } from "./notes.js";
import { counterAt } from "./read-counts.js";

/** The count of every arc and block of an object. All are zero until their function is solved. */
export class Flow {
  readonly arcCounts: Float64Array;
  readonly blockCounts: Float64Array;
  /** By block: the sum of the arcs that enter it. */
  readonly inflow: Float64Array;
  private readonly surplus: Float64Array;
  private readonly unknownArcs: Int32Array;
  private readonly unknownXor: Int32Array;

  constructor(
    private readonly notes: Notes,
    arena: Arena,
  ) {
    const blocks = notes.firstArc.length;
    this.arcCounts = arena.float64(notes.arcTo.length);
    this.blockCounts = arena.float64(blocks);
    this.inflow = arena.float64(blocks);
    this.surplus = arena.float64(blocks);
    this.unknownArcs = arena.int32(blocks);
    this.unknownXor = arena.int32(blocks);
  }

  /** Returns false if the arcs without counters do not form a tree; those that do not stay zero. */
  solve(fn: FunctionNotes, cursor: Cursor, counterOffset: number): boolean {
    this.applyCounters(fn, cursor, counterOffset);
    const solved = this.peelLeaves(fn);
    this.sumBlocks(fn);
    return solved + fn.counters === fn.arcEnd - fn.firstArc;
  }

  private applyCounters(fn: FunctionNotes, cursor: Cursor, counterOffset: number): void {
    const { arcFrom, arcTo, arcFlags } = this.notes;
    const { arcCounts, surplus, unknownArcs, unknownXor } = this;
    let offset = counterOffset;
    for (let arc = fn.firstArc; arc < fn.arcEnd; arc++) {
      const from = arcFrom[arc];
      const to = arcTo[arc];
      if (arcFlags[arc] & ARC_ON_TREE) {
        unknownArcs[from]++;
        unknownArcs[to]++;
        unknownXor[from] ^= arc;
        unknownXor[to] ^= arc;
      } else {
        const count = counterAt(cursor, offset);
        offset += 8;
        arcCounts[arc] = count;
        surplus[from] -= count;
        surplus[to] += count;
      }
    }
  }

  /** Flow is not conserved at the entry and the exit, so together they are the root. */
  private peelLeaves({ firstBlock, blockEnd, exitBlock }: FunctionNotes): number {
    const { arcFrom, arcTo } = this.notes;
    const { arcCounts, surplus, unknownArcs, unknownXor } = this;
    let solved = 0;
    for (let start = firstBlock + 1; start < blockEnd; start++) {
      for (let leaf = start; unknownArcs[leaf] === 1 && leaf !== firstBlock && leaf !== exitBlock; solved++) {
        const arc = unknownXor[leaf];
        const leaves = arcFrom[arc] === leaf;
        const parent = leaves ? arcTo[arc] : arcFrom[arc];
        arcCounts[arc] = leaves ? surplus[leaf] : 0 - surplus[leaf];
        surplus[parent] += surplus[leaf];
        unknownArcs[leaf] = 0;
        unknownArcs[parent]--;
        unknownXor[parent] ^= arc;
        leaf = parent;
      }
    }
    return solved;
  }

  private sumBlocks(fn: FunctionNotes): void {
    const { arcFrom, arcTo, firstArc, arcEnd } = this.notes;
    const { arcCounts, blockCounts, inflow } = this;
    for (let arc = fn.firstArc; arc < fn.arcEnd; arc++) {
      blockCounts[arcFrom[arc]] += arcCounts[arc];
      inflow[arcTo[arc]] += arcCounts[arc];
    }
    for (let block = fn.firstBlock; block < fn.blockEnd; block++) {
      if (firstArc[block] === arcEnd[block]) blockCounts[block] = inflow[block];
    }
  }
}
