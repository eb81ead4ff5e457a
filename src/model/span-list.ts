import { FIRST_LENGTH, grown } from "../base/grown.js";
import type { Segments } from "./segments.js";
import { type Spans, spanOrder } from "./spans.js";

function emptySpans(length: number): Spans {
  return {
    starts: new Float64Array(length),
    ends: new Float64Array(length),
    kinds: new Uint8Array(length),
    counts: new Float64Array(length),
  };
}

/** Gathers the spans of one view, such as a function or a macro's expansion, in any order. It is reused for the next. */
export class SpanList {
  private length = 0;
  private added = emptySpans(FIRST_LENGTH);
  private sorted = emptySpans(FIRST_LENGTH);

  add(start: number, end: number, kind: number, count: number): void {
    if (this.length === this.added.kinds.length) {
      const { starts, ends, kinds, counts } = this.added;
      this.added = { starts: grown(starts, 0), ends: grown(ends, 0), kinds: grown(kinds, 0), counts: grown(counts, 0) };
      this.sorted = emptySpans(this.added.kinds.length);
    }
    this.added.starts[this.length] = start;
    this.added.ends[this.length] = end;
    this.added.kinds[this.length] = kind;
    this.added.counts[this.length++] = count;
  }

  /** Fills `segments`, and empties the list. Equal spans are added up, or with `isSingleByte` stay at most 1. */
  moveTo(segments: Segments, isSingleByte = false): Segments {
    const { added, sorted } = this;
    const compare = spanOrder(added);
    const order = Array.from({ length: this.length }, (_, span) => span).sort(compare);
    let length = 0;
    order.forEach((span, index) => {
      const isRepeat = index > 0 && compare(order[index - 1], span) === 0;
      const place = isRepeat ? length - 1 : length++;
      const sum = added.counts[span] + (isRepeat ? sorted.counts[place] : 0);
      sorted.starts[place] = added.starts[span];
      sorted.ends[place] = added.ends[span];
      sorted.kinds[place] = added.kinds[span];
      sorted.counts[place] = isRepeat && isSingleByte ? Number(sum !== 0) : sum;
    });
    this.length = 0;
    return segments.build(sorted, length);
  }
}
