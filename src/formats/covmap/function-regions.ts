// A function's mapping lists regions of source, each with a counter. Every macro expansion and
// #include within the function is a "file" of its own, which an expansion region stands for:
//
//   file 0, a.c:   code 3:12-6:2 c0     expansion 4:7-4:10 of file 1
//   file 1, a.h:   code 1:17-1:33 c0    branch 1:18-1:23 c1, c0-c1

import { Arena } from "../../base/arena.js";
import { SPAN_CODE, SPAN_EXPANSION, SPAN_GAP, SPAN_SKIPPED } from "../../model/spans.js";

export const REGION_CODE: number = SPAN_CODE;
export const REGION_EXPANSION: number = SPAN_EXPANSION;
export const REGION_SKIPPED: number = SPAN_SKIPPED;
export const REGION_GAP: number = SPAN_GAP;
/** The kinds from here on give no line its count. */
export const REGION_BRANCH = 4;
export const REGION_DECISION = 5;
/** A branch that is one of an MC/DC decision's conditions. */
export const REGION_CONDITION = 6;

/** A counter is a tag in its low two bits, and above them the number of a profile counter or of an expression. */
export const COUNTER_ZERO = 0;
export const COUNTER_REFERENCE = 1;
export const COUNTER_SUBTRACT = 2;

/** One function's regions, ordered by file and then by position. It is filled again for each function. */
export class FunctionRegions {
  files = 0;
  /** By file: its place in the unit's file names. */
  readonly filenameIndex: Int32Array;
  /** By file. The next file's first region is its end. */
  readonly firstRegion: Int32Array;
  /** The first file that nothing expands, or -1. */
  mainFile = 0;

  expressions = 0;
  /** Two counters for each expression. */
  readonly operands: Int32Array;

  regions = 0;
  hasDecisions = false;
  readonly kind: Uint8Array;
  readonly line: Int32Array;
  readonly column: Int32Array;
  readonly endLine: Int32Array;
  /** `END_OF_LINE` for a region of whole lines. */
  readonly endColumn: Int32Array;
  /** For a branch, of its true side. An expansion has that of its file's first region. */
  readonly counter: Int32Array;
  readonly falseCounter: Int32Array;
  /** An expansion's file, a decision's place in the bitmap, or a condition's number from 0. */
  readonly detail: Int32Array;
  /** For a decision, how many conditions it has. For a condition, the one that follows if it is true, or -1. */
  readonly secondDetail: Int32Array;
  /** For a condition, the one that follows if it is false, or -1. */
  readonly thirdDetail: Int32Array;
  /** Filled in by `CounterEvaluator`. They are negative where the counters do not add up. */
  readonly count: Float64Array;
  readonly falseCount: Float64Array;

  /** Has room for any mapping of up to `capacity` bytes. */
  constructor(readonly capacity: number) {
    const arena = new Arena();
    const files = (capacity >> 1) + 1;
    const regions = Math.ceil(capacity / 5);
    this.filenameIndex = arena.int32(files);
    this.firstRegion = arena.int32(files + 1);
    this.operands = arena.int32(capacity);
    this.kind = arena.uint8(regions);
    this.line = arena.int32(regions);
    this.column = arena.int32(regions);
    this.endLine = arena.int32(regions);
    this.endColumn = arena.int32(regions);
    this.counter = arena.int32(regions);
    this.falseCounter = arena.int32(regions);
    this.detail = arena.int32(regions);
    this.secondDetail = arena.int32(regions);
    this.thirdDetail = arena.int32(regions);
    this.count = arena.float64(regions);
    this.falseCount = arena.float64(regions);
  }
}
