import type { Arena } from "../../base/arena.js";

/** Some block on the line can run without an exception. */
export const LINE_ORDINARY = 1;
/** Such a block never ran. */
export const LINE_HAS_UNEXECUTED_BLOCK = 2;
/** The count is the flow through the blocks that are placed on the line. */
export const LINE_COUNTS_FLOW = 4;
/** Some placed block ends in a branch. */
export const LINE_BRANCHES = 8;

/**
 * An entry for each line of a function. A block mentions any number of lines, and is placed on some
 * of them. Entries and placements are numbered from 1, so that 0 means none.
 */
export class FunctionLines {
  entryEnd = 1;
  readonly slot: Int32Array;
  readonly source: Int32Array;
  readonly line: Int32Array;
  readonly flags: Uint8Array;
  readonly count: Float64Array;
  /** The counts of the blocks that mention the line, once for each mention. */
  readonly mentionSum: Float64Array;
  readonly firstPlacement: Int32Array;
  private readonly lastPlacement: Int32Array;

  private placementEnd = 1;
  readonly placedBlock: Int32Array;
  /** Whether the block's arcs are listed with this line. */
  readonly placedWithArcs: Uint8Array;
  readonly nextPlacement: Int32Array;

  constructor(capacity: number, arena: Arena) {
    const length = capacity + 1;
    this.slot = arena.int32(length);
    this.source = arena.int32(length);
    this.line = arena.int32(length);
    this.flags = arena.uint8(length);
    this.count = arena.float64(length);
    this.mentionSum = arena.float64(length);
    this.firstPlacement = arena.int32(length);
    this.lastPlacement = arena.int32(length);
    this.placedBlock = arena.int32(length);
    this.placedWithArcs = arena.uint8(length);
    this.nextPlacement = arena.int32(length);
  }

  clear(): void {
    this.entryEnd = this.placementEnd = 1;
  }

  addEntry(slot: number, source: number, line: number): number {
    const entry = this.entryEnd++;
    this.slot[entry] = slot;
    this.source[entry] = source;
    this.line[entry] = line;
    this.flags[entry] = this.mentionSum[entry] = this.firstPlacement[entry] = 0;
    return entry;
  }

  place(entry: number, block: number, withArcs: boolean): void {
    const placement = this.placementEnd++;
    this.placedBlock[placement] = block;
    this.placedWithArcs[placement] = withArcs ? 1 : 0;
    this.nextPlacement[placement] = 0;
    if (this.firstPlacement[entry] === 0) this.firstPlacement[entry] = placement;
    else this.nextPlacement[this.lastPlacement[entry]] = placement;
    this.lastPlacement[entry] = placement;
  }

  blocksOf(entry: number): number[] {
    const blocks: number[] = [];
    for (let placement = this.firstPlacement[entry]; placement !== 0; placement = this.nextPlacement[placement]) {
      blocks.push(this.placedBlock[placement]);
    }
    return blocks;
  }
}
