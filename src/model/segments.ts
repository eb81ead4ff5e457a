// Spans nest, and at each place the innermost gives the count. Segments flatten them: each marks a
// place where the count changes, and holds until the next.
//
//   if (x) { f(); } g();        spans: all of it 5, the braces 2
//   ^5     ^2      ^5           segments
//
// The rules for empty spans, and for spans that end together, are llvm-cov's, whose JSON lists segments.

import { FIRST_LENGTH, grown } from "../base/grown.js";
import { SPAN_GAP, SPAN_SKIPPED, type Spans } from "./spans.js";

export const SEGMENT_HAS_COUNT = 1;
/** A span starts here, rather than going on after an inner one. */
export const SEGMENT_IS_ENTRY = 2;
export const SEGMENT_IS_GAP = 4;

const NEVER = Number.POSITIVE_INFINITY;

/** The segments of some spans. It is filled again for each list. */
export class Segments {
  length = 0;
  positions: Float64Array = new Float64Array(FIRST_LENGTH);
  counts: Float64Array = new Float64Array(FIRST_LENGTH);
  flags: Uint8Array = new Uint8Array(FIRST_LENGTH);
  /** The spans that have started and are not known to have ended, in order of starting. */
  private readonly open: number[] = [];
  /** Those that have just ended, in order of ending. */
  private readonly closing: number[] = [];

  /** Takes the first `length` spans. No two may have the same extent and kind. */
  build(spans: Spans, length: number = spans.kinds.length): this {
    const { starts, ends, kinds } = spans;
    const { open } = this;
    this.length = 0;
    if (this.flags.length < 3 * length) this.makeRoom(3 * length);
    for (let span = 0, next = 1; span < length; span = next++) {
      while (next < length && starts[next] === starts[span] && ends[next] === ends[span]) next++;
      this.closeUpTo(spans, span);
      const entry = kinds[span] === SPAN_GAP ? 0 : SEGMENT_IS_ENTRY;
      if (starts[span] === ends[span]) {
        // An empty span shows the count around it, and never becomes the innermost.
        const around = open.length > 0 ? open[open.length - 1] : span;
        const isSkipped = next === length || kinds[span] === SPAN_SKIPPED;
        this.add(spans, around, starts, span, entry, isSkipped);
        if (isSkipped && around !== span) this.add(spans, around, starts, span, 0, false);
        continue;
      }
      if (next === length || starts[next] !== starts[span]) this.add(spans, span, starts, span, entry, false);
      open.push(span);
    }
    this.closeUpTo(spans, -1);
    return this;
  }

  /** Closes the spans that end before span `next` starts, or all if it is -1. */
  private closeUpTo(spans: Spans, next: number): void {
    const { ends } = spans;
    const { open, closing } = this;
    const limit = next < 0 ? NEVER : spans.starts[next];
    let kept = 0;
    let closed = 0;
    for (let index = 0; index < open.length; index++) {
      const span = open[index];
      if (ends[span] > limit) {
        open[kept++] = span;
        continue;
      }
      let place = closed++;
      for (; place > 0 && ends[closing[place - 1]] > ends[span]; place--) closing[place] = closing[place - 1];
      closing[place] = span;
    }
    while (open.length > kept) open.pop();
    // Where some end, the latest to have started among those that end next takes over.
    for (let index = 0; index < closed && ends[closing[index]] !== limit; ) {
      const ended = closing[index];
      while (index < closed && ends[closing[index]] === ends[ended]) index++;
      let heir = index;
      while (heir + 1 < closed && ends[closing[heir + 1]] === ends[closing[index]]) heir++;
      if (index < closed) this.add(spans, closing[heir], ends, ended, 0, false);
      else this.add(spans, kept > 0 ? open[kept - 1] : ended, ends, ended, 0, kept === 0);
    }
  }

  /** Starts a segment with the count of `span`, at `positions[at]`. */
  private add(spans: Spans, span: number, positions: Float64Array, at: number, entry: number, isBlank: boolean): void {
    const hasCount = !isBlank && spans.kinds[span] !== SPAN_SKIPPED ? SEGMENT_HAS_COUNT : 0;
    const last = this.length - 1;
    const saysNothingNew =
      last >= 0 && (this.flags[last] & ~SEGMENT_IS_GAP) === hasCount && this.counts[last] === spans.counts[span];
    if (entry === 0 && !isBlank && saysNothingNew) return;
    this.positions[this.length] = positions[at];
    this.counts[this.length] = hasCount ? spans.counts[span] : 0;
    this.flags[this.length++] = hasCount | entry | (hasCount && spans.kinds[span] === SPAN_GAP ? SEGMENT_IS_GAP : 0);
  }

  private makeRoom(length: number): void {
    this.positions = grown(this.positions, length);
    this.counts = grown(this.counts, this.positions.length);
    this.flags = grown(this.flags, this.positions.length);
  }
}
