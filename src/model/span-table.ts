import type { Arena } from "../base/arena.js";
import { FIRST_LENGTH, grown } from "../base/grown.js";
import { mix } from "../base/hash.js";
import { MAX_COUNT } from "../base/limits.js";
import { type HitLists, HitLog } from "./hit-log.js";
import { listTree, sortRun } from "./line-trees.js";
import { positionOf, type Spans, spanOrder } from "./spans.js";

/** Adds up spans by source, extent and kind. Span 0 means none. */
export class SpanTable {
  readonly hits: HitLog = new HitLog();
  private size = 1;
  private starts = new Float64Array(FIRST_LENGTH);
  private ends = new Float64Array(FIRST_LENGTH);
  private kinds = new Uint8Array(FIRST_LENGTH);
  private counts = new Float64Array(FIRST_LENGTH);
  /** The spans that start on a line form a tree that forks on the bits of a hash: two children for each span. */
  private children = new Int32Array(2 * FIRST_LENGTH);
  private rootOfSlot = new Int32Array(FIRST_LENGTH);
  private found = new Int32Array(0);

  /** Returns the span's number. `slot` is that of `line` in the span's source. The count is passed by its place, because passing a double would allocate. */
  add(
    slot: number,
    line: number,
    column: number,
    endLine: number,
    endColumn: number,
    kind: number,
    counts: Float64Array,
    index: number,
  ): number {
    if (slot >= this.rootOfSlot.length || this.size === this.kinds.length) this.grow(slot);
    const start = positionOf(line, column);
    const end = positionOf(endLine, endColumn);
    let links = this.rootOfSlot;
    let link = slot;
    let span = links[link];
    for (let bits = mix(mix(mix(kind, column), endLine), endColumn); span !== 0; bits >>= 1) {
      if (this.starts[span] === start && this.ends[span] === end && this.kinds[span] === kind) break;
      links = this.children;
      link = 2 * span + (bits & 1);
      span = links[link];
    }
    if (span === 0) {
      span = links[link] = this.size++;
      this.starts[span] = start;
      this.ends[span] = end;
      this.kinds[span] = kind;
    }
    if (counts[index] > 0) {
      this.counts[span] += counts[index];
      if (this.hits.test !== 0) this.hits.note(span, this.hits.test);
    }
    return span;
  }

  /** The spans that start on some lines, which are given in order by their slots. */
  extract(slots: Int32Array, lines: number, arena: Arena, hits?: HitLists): Spans {
    if (this.found.length < this.size) this.found = new Int32Array(this.size);
    const length = this.size === 1 ? 0 : this.findSpans(slots, lines);
    const spans = {
      starts: arena.float64(length),
      ends: arena.float64(length),
      kinds: arena.uint8(length),
      counts: arena.float64(length),
    };
    for (let index = 0; index < length; index++) {
      const span = this.found[index];
      spans.starts[index] = this.starts[span];
      spans.ends[index] = this.ends[span];
      spans.kinds[index] = this.kinds[span];
      if (this.counts[span] > 0) spans.counts[index] = Math.min(this.counts[span], MAX_COUNT);
      if (hits) this.hits.listInto(hits, span, index);
    }
    return spans;
  }

  private findSpans(slots: Int32Array, lines: number): number {
    const { found, children, rootOfSlot } = this;
    const compare = spanOrder({ starts: this.starts, ends: this.ends, kinds: this.kinds });
    let size = 0;
    for (let index = 0; index < lines; index++) {
      if (slots[index] >= rootOfSlot.length || rootOfSlot[slots[index]] === 0) continue;
      const first = size;
      size = listTree(rootOfSlot[slots[index]], children, found, first);
      sortRun(found, first, size, compare);
    }
    return size;
  }

  private grow(slot: number): void {
    if (slot >= this.rootOfSlot.length) this.rootOfSlot = grown(this.rootOfSlot, slot + 1);
    if (this.size < this.kinds.length) return;
    this.kinds = grown(this.kinds, 0);
    this.starts = grown(this.starts, this.kinds.length);
    this.ends = grown(this.ends, this.kinds.length);
    this.counts = grown(this.counts, this.kinds.length);
    this.children = grown(this.children, 2 * this.kinds.length);
  }
}
