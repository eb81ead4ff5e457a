import { SEGMENT_HAS_COUNT, SEGMENT_IS_ENTRY, SEGMENT_IS_GAP, type Segments } from "./segments.js";
import { lineAt } from "./spans.js";

const STARTS_CODE = SEGMENT_HAS_COUNT | SEGMENT_IS_ENTRY;

/** Goes through the lines of some segments. A line has the highest count that runs into it or starts on it. */
export class LineWalker {
  line = 0;
  /** Whether the line has a count. */
  hasCode = false;
  count = 0;
  /** How many spans of code start on the line. */
  codeStarts = 0;
  /** The line's segments. The one before the first, if any, runs into the line. */
  firstSegment = 0;
  segmentEnd = 0;

  /** `firstLine` is no later than the first segment's. */
  constructor(
    private readonly segments: Segments,
    firstLine: number = segments.length > 0 ? lineAt(segments.positions[0]) : 0,
  ) {
    this.line = firstLine - 1;
  }

  /** Moves to the next line. Returns false after the line of the last segment. */
  next(): boolean {
    const { length, positions, counts, flags } = this.segments;
    const first = this.segmentEnd;
    if (first === length) return false;
    this.line++;
    let count = first > 0 ? counts[first - 1] : 0;
    let codeStarts = 0;
    let hasEntry = false;
    let end = first;
    for (; end < length && lineAt(positions[end]) <= this.line; end++) {
      if ((flags[end] & STARTS_CODE) !== STARTS_CODE) continue;
      hasEntry = true;
      if (flags[end] & SEGMENT_IS_GAP) continue;
      codeStarts++;
      // In llvm-cov's views, a negative count has wrapped round, and is above all others.
      count = count < 0 === counts[end] < 0 ? Math.max(count, counts[end]) : Math.min(count, counts[end]);
    }
    const startsSkipped = end > first && (flags[first] & STARTS_CODE) === SEGMENT_IS_ENTRY;
    this.hasCode = hasEntry || (!startsSkipped && first > 0 && (flags[first - 1] & SEGMENT_HAS_COUNT) !== 0);
    this.count = this.hasCode ? count : 0;
    this.codeStarts = codeStarts;
    this.firstSegment = first;
    this.segmentEnd = end;
    return true;
  }

  /** As `next`, but passes quickly over lines without code. */
  nextWithCode(): boolean {
    const { segments } = this;
    do {
      const first = this.segmentEnd;
      const isBetweenCode = first === 0 || (segments.flags[first - 1] & SEGMENT_HAS_COUNT) === 0;
      if (isBetweenCode && first < segments.length)
        this.line = Math.max(this.line, lineAt(segments.positions[first]) - 1);
      if (!this.next()) return false;
    } while (!this.hasCode);
    return true;
  }
}
