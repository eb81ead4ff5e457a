import type { Arena } from "../base/arena.js";
import { FIRST_LENGTH, grown } from "../base/grown.js";
import { MAX_COUNT } from "../base/limits.js";
import type { Outcomes } from "./coverage.js";
import { type HitLists, HitLog } from "./hit-log.js";
import { listTree, sortRun } from "./line-trees.js";

/** Most data has few of the metrics. */
const NONE: Outcomes = {
  lines: new Int32Array(0),
  keys: new Float64Array(0),
  starts: new Int32Array(1),
  counts: new Float64Array(0),
  flags: new Uint8Array(0),
  places: new Float64Array(0),
};

/**
 * Adds up groups of outcomes by line slot and key. Most lines have one group, but a line that is
 * inlined everywhere has thousands, so a line's groups form a tree that forks on the bits of the key.
 * Group 0 means none.
 */
export class OutcomeTable {
  readonly hits: HitLog = new HitLog();
  private groups = 1;
  private rootOfSlot = new Int32Array(FIRST_LENGTH);
  private keys = new Float64Array(FIRST_LENGTH);
  private starts = new Int32Array(FIRST_LENGTH);
  /** Two for each group. */
  private children = new Int32Array(2 * FIRST_LENGTH);
  private counts = new Float64Array(FIRST_LENGTH);
  private flags = new Uint8Array(FIRST_LENGTH);
  private places = new Float64Array(FIRST_LENGTH);
  private readonly topics = new Map<number, string>();
  private found = new Int32Array(0);

  /** No count goes above `most`. */
  constructor(private readonly most: number = MAX_COUNT) {}

  /** Adds the outcomes from `start` up to `end`, and returns the item of the first. The key must determine their number. */
  add(
    slot: number,
    key: number,
    counts: Float64Array,
    flags: Uint8Array,
    places: Float64Array,
    start: number,
    end: number,
    topics?: string[],
  ): number {
    const next = this.groups;
    const nextEnd = this.starts[next] + end - start;
    if (slot >= this.rootOfSlot.length || next + 1 >= this.starts.length || nextEnd > this.counts.length)
      this.grow(slot, nextEnd);
    let links = this.rootOfSlot;
    let link = slot;
    for (let bits = key | 0; links[link] !== 0 && this.keys[links[link]] !== key; bits >>= 1) {
      link = 2 * links[link] + (bits & 1);
      links = this.children;
    }
    if (links[link] === 0) {
      links[link] = this.groups++;
      this.keys[next] = key;
      this.starts[next + 1] = nextEnd;
    }
    const first = this.starts[links[link]];
    // A key from a file may lie about its group's size.
    const last = Math.min(end, start + this.starts[links[link] + 1] - first);
    const { test } = this.hits;
    for (let from = start, to = first; from < last; from++, to++) {
      // Memory that is never written costs nothing, and much code never runs.
      if (counts[from] > 0) {
        this.counts[to] += counts[from];
        if (test !== 0) this.hits.note(to, test);
      }
      this.flags[to] |= flags[from];
      if (places[from] > this.places[to]) this.places[to] = places[from];
    }
    if (topics) this.noteTopics(first, topics.slice(start, last));
    return first;
  }

  private noteTopics(first: number, topics: string[]): void {
    topics.forEach((topic, offset) => {
      if (topic > (this.topics.get(first + offset) ?? "")) this.topics.set(first + offset, topic);
    });
  }

  /** The groups on some lines, which are given with their slots. */
  extract(lines: Int32Array, slots: Int32Array, arena: Arena, hits?: HitLists): Outcomes {
    if (this.groups === 1) return NONE;
    if (this.found.length < 2 * this.groups) this.found = new Int32Array(2 * this.groups);
    const groups = this.findGroups(lines, slots);
    const starts = arena.int32(groups + 1);
    const groupLines = arena.int32(groups);
    const keys = arena.float64(groups);
    this.describeGroups(groupLines, keys, starts);
    const counts = arena.float64(starts[groups]);
    const flags = arena.uint8(starts[groups]);
    const places = arena.float64(starts[groups]);
    this.copyOutcomes(groups, counts, flags, places);
    if (hits) this.listHits(groups, hits);
    const outcomes = { lines: groupLines, keys, starts, counts, flags, places };
    return this.topics.size > 0 ? { ...outcomes, topics: this.listTopics(groups) } : outcomes;
  }

  /** Leaves the groups in order in the first half of `found`, and their lines in the second half. */
  private findGroups(lines: Int32Array, slots: Int32Array): number {
    const { found, children, rootOfSlot, keys } = this;
    const byKey = (left: number, right: number): number => (keys[left] < keys[right] ? -1 : 1);
    let size = 0;
    for (let index = 0; index < lines.length; index++) {
      if (slots[index] >= rootOfSlot.length || rootOfSlot[slots[index]] === 0) continue;
      const first = size;
      size = listTree(rootOfSlot[slots[index]], children, found, first);
      sortRun(found, first, size, byKey);
      for (let place = first; place < size; place++) found[this.groups + place] = lines[index];
    }
    return size;
  }

  private describeGroups(lines: Int32Array, keys: Float64Array, starts: Int32Array): void {
    for (let index = 0; index < lines.length; index++) {
      const group = this.found[index];
      lines[index] = this.found[this.groups + index];
      keys[index] = this.keys[group];
      starts[index + 1] = starts[index] + this.starts[group + 1] - this.starts[group];
    }
  }

  private copyOutcomes(groups: number, counts: Float64Array, flags: Uint8Array, places: Float64Array): void {
    for (let index = 0, to = 0; index < groups; index++) {
      const group = this.found[index];
      for (let from = this.starts[group]; from < this.starts[group + 1]; from++, to++) {
        if (this.counts[from] > 0) counts[to] = Math.min(this.counts[from], this.most);
        flags[to] = this.flags[from];
        places[to] = this.places[from];
      }
    }
  }

  private listTopics(groups: number): string[] {
    const topics: string[] = [];
    for (const group of this.found.subarray(0, groups))
      for (let item = this.starts[group]; item < this.starts[group + 1]; item++)
        topics.push(this.topics.get(item) ?? "");
    return topics;
  }

  private listHits(groups: number, hits: HitLists): void {
    for (let index = 0, position = 0; index < groups; index++) {
      const group = this.found[index];
      for (let item = this.starts[group]; item < this.starts[group + 1]; item++)
        this.hits.listInto(hits, item, position++);
    }
  }

  private grow(slot: number, outcomes: number): void {
    if (slot >= this.rootOfSlot.length) this.rootOfSlot = grown(this.rootOfSlot, slot + 1);
    if (this.groups + 1 >= this.starts.length) {
      this.keys = grown(this.keys, 0);
      this.starts = grown(this.starts, 0);
      this.children = grown(this.children, 2 * this.starts.length);
    }
    if (outcomes > this.counts.length) {
      this.counts = grown(this.counts, outcomes);
      this.flags = grown(this.flags, this.counts.length);
      this.places = grown(this.places, this.counts.length);
    }
  }
}
