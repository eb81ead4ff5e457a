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
import { ARC_ON_TREE, ENTRY_BLOCK, type FunctionNotes } from "./notes.js";

/** The count of every arc and block of a function. */
export class Flow {
  readonly arcCounts: Float64Array;
  readonly blockCounts: Float64Array;
  /** By block: the sum of the arcs that enter it. */
  readonly inflow: Float64Array;
  /** Whether every count is known to be zero. */
  isIdle = true;
  /** Whether a derived count came out negative and had its sign dropped. */
  hasDroppedSign = false;
  private readonly surplus: Float64Array;
  private readonly unknownArcs: Int32Array;
  private readonly unknownXor: Int32Array;
  private blocksInUse = 0;
  private arcsInUse = 0;

  constructor(
    private readonly notes: FunctionNotes,
    arena: Arena,
  ) {
    this.arcCounts = arena.float64(notes.capacity);
    this.blockCounts = arena.float64(notes.capacity);
    this.inflow = arena.float64(notes.capacity);
    this.surplus = arena.float64(notes.capacity);
    this.unknownArcs = arena.int32(notes.capacity);
    this.unknownXor = arena.int32(notes.capacity);
  }

  /** Makes every count zero, as for a function that never ran. */
  clear(): void {
    for (let block = 0; block < this.blocksInUse; block++) {
      this.blockCounts[block] = this.inflow[block] = this.surplus[block] = 0;
      this.unknownArcs[block] = this.unknownXor[block] = 0;
    }
    for (let arc = 0; arc < this.arcsInUse; arc++) this.arcCounts[arc] = 0;
    this.blocksInUse = this.arcsInUse = 0;
    this.isIdle = true;
    this.hasDroppedSign = false;
  }

  /**
   * Follows `clear`. Returns false if the arcs without counters do not form a tree; those that do not
   * stay zero. Clang's graphs lack some arcs, so flow need not add up, and llvm-cov then `dropsSigns`.
   */
  solve(cursor: Cursor, firstCounter: number, dropsSigns: boolean): boolean {
    const { notes } = this;
    this.blocksInUse = notes.blocks;
    this.arcsInUse = notes.arcs;
    this.isIdle = false;
    this.applyCounters(cursor, firstCounter);
    const solved = this.peelLeaves(dropsSigns);
    this.sumBlocks();
    return solved + notes.counters === notes.arcs;
  }

  private applyCounters({ view, littleEndian }: Cursor, firstCounter: number): void {
    const { arcs, arcFrom, arcTo, arcFlags } = this.notes;
    const { arcCounts, surplus, unknownArcs, unknownXor } = this;
    let offset = firstCounter;
    for (let arc = 0; arc < arcs; arc++) {
      const from = arcFrom[arc];
      const to = arcTo[arc];
      if (arcFlags[arc] & ARC_ON_TREE) {
        unknownArcs[from]++;
        unknownArcs[to]++;
        unknownXor[from] ^= arc;
        unknownXor[to] ^= arc;
      } else {
        // Signed, as gcov reads it. The low word comes first in either byte order.
        const count = view.getInt32(offset + 4, littleEndian) * 2 ** 32 + view.getUint32(offset, littleEndian);
        offset += 8;
        arcCounts[arc] = count;
        surplus[from] -= count;
        surplus[to] += count;
      }
    }
  }

  /** Flow is not conserved at the entry and the exit, so together they are the root. */
  private peelLeaves(dropsSigns: boolean): number {
    const { blocks, exitBlock, arcFrom, arcTo } = this.notes;
    const { arcCounts, surplus, unknownArcs, unknownXor } = this;
    let solved = 0;
    for (let start = 1; start < blocks; start++) {
      for (let leaf = start; unknownArcs[leaf] === 1 && leaf !== ENTRY_BLOCK && leaf !== exitBlock; solved++) {
        const arc = unknownXor[leaf];
        const parent = arcFrom[arc] ^ arcTo[arc] ^ leaf;
        arcCounts[arc] = arcFrom[arc] === leaf ? surplus[leaf] : 0 - surplus[leaf];
        if (dropsSigns && arcCounts[arc] < 0) {
          arcCounts[arc] = -arcCounts[arc];
          surplus[leaf] = -surplus[leaf];
          this.hasDroppedSign = true;
        }
        surplus[parent] += surplus[leaf];
        unknownArcs[leaf] = 0;
        unknownArcs[parent]--;
        unknownXor[parent] ^= arc;
        leaf = parent;
      }
    }
    return solved;
  }

  private sumBlocks(): void {
    const { blocks, arcs, arcFrom, arcTo, firstArc, arcEnd } = this.notes;
    const { arcCounts, blockCounts, inflow } = this;
    for (let arc = 0; arc < arcs; arc++) {
      blockCounts[arcFrom[arc]] += arcCounts[arc];
      inflow[arcTo[arc]] += arcCounts[arc];
    }
    for (let block = 0; block < blocks; block++)
      if (firstArc[block] === arcEnd[block]) blockCounts[block] = inflow[block];
    // Calls enter here. It shows in Clang 11, which gives the entry block lines.
    inflow[ENTRY_BLOCK] = blockCounts[ENTRY_BLOCK];
  }
}
