import type { Arena } from "../../base/arena.js";
import type { Notes } from "./notes.js";

/** Some block on the line can run without an exception. */
export const LINE_ORDINARY = 1;
/** Such a block never ran. */
export const LINE_HAS_UNEXECUTED_BLOCK = 2;
/** The count is the flow through the blocks that are placed on the line. */
export const LINE_COUNTS_FLOW = 4;
/** Some placed block ends in a branch. */
export const LINE_BRANCHES = 8;
/** Within the extent of a function that shares its first line with others. */
export const LINE_IN_GROUP = 16;

/**
 * An object's lines: an entry for each line of each function. A block mentions any number of lines,
 * and is placed on some of them. Entries and placements are numbered from 1, so that 0 means none.
 */
export class ObjectLines {
  /** By function: its first entry. The next function's first is its end. */
  readonly firstEntry: Int32Array;
  /** By function: whether it starts on the same line as another. */
  readonly isGrouped: Uint8Array;

  readonly slot: Int32Array;
  readonly line: Int32Array;
  /** The source's number in the caller's `LineSlots`. */
  readonly source: Int32Array;
  readonly flags: Uint8Array;
  /** The entry's share of the line's count. */
  readonly count: Float64Array;
  /** The counts of the blocks that mention the line, once for each mention. */
  readonly mentionSum: Float64Array;
  readonly firstPlacement: Int32Array;
  readonly lastPlacement: Int32Array;

  readonly placedBlock: Int32Array;
  /** Whether the block's arcs are listed with this line. */
  readonly placedWithArcs: Uint8Array;
  readonly nextPlacement: Int32Array;

  entryEnd = 1;
  placementEnd = 1;

  constructor(notes: Notes, arena: Arena) {
    const entries = notes.mentions.length + 1;
    const placements = entries + notes.firstArc.length;
    this.firstEntry = arena.int32(notes.functions.length + 1);
    this.isGrouped = arena.uint8(notes.functions.length);
    this.slot = arena.int32(entries);
    this.line = arena.int32(entries);
    this.source = arena.int32(entries);
    this.flags = arena.uint8(entries);
    this.count = arena.float64(entries);
    this.mentionSum = arena.float64(entries);
    this.firstPlacement = arena.int32(entries);
    this.lastPlacement = arena.int32(entries);
    this.placedBlock = arena.int32(placements);
    this.placedWithArcs = arena.uint8(placements);
    this.nextPlacement = arena.int32(placements);
  }

  place(entry: number, block: number, withArcs: boolean): void {
    const placement = this.placementEnd++;
    this.placedBlock[placement] = block;
    this.placedWithArcs[placement] = withArcs ? 1 : 0;
    const last = this.lastPlacement[entry];
    if (last === 0) this.firstPlacement[entry] = placement;
    else this.nextPlacement[last] = placement;
    this.lastPlacement[entry] = placement;
  }
}
