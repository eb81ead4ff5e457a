import type { Arena } from "../base/arena.js";
import { FIRST_LENGTH, grown } from "../base/grown.js";
import { MAX_COUNT } from "../base/limits.js";
import type { Outcomes } from "./coverage.js";
import { listTree, sortRun } from "./line-trees.js";

/**
 * Adds up groups of outcomes by line slot and key. Most lines have one group, but a line that is
 * inlined everywhere has thousands, so a line's groups form a tree that forks on the bits of the key.
 * Group 0 means none.
 */
export class OutcomeTable {
  private groups = 1;
  private rootOfSlot = new Int32Array(FIRST_LENGTH);
  private keys = new Float64Array(FIRST_LENGTH);
  private starts = new Int32Array(FIRST_LENGTH);
  /** Two for each group. */
  private children = new Int32Array(2 * FIRST_LENGTH);
  private counts = new Float64Array(FIRST_LENGTH);
  private flags = new Uint8Array(FIRST_LENGTH);
  private found = new Int32Array(0);

  /** Adds the outcomes from `start` up to `end`. The key must determine their number and flags. */
  add(slot: number, key: number, counts: Float64Array, flags: Uint8Array, start: number, end: number): void {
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
    for (let from = start, to = this.starts[links[link]]; from < end; from++, to++) {
      // Memory that is never written costs nothing, and much code never runs.
      if (counts[from] > 0) this.counts[to] += counts[from];
      this.flags[to] = flags[from];
    }
  }

  /** The groups on some lines, which are given with their slots. */
  extract(lines: Int32Array, slots: Int32Array, arena: Arena): Outcomes {
    if (this.found.length < 2 * this.groups) this.found = new Int32Array(2 * this.groups);
    const groups = this.groups === 1 ? 0 : this.findGroups(lines, slots);
    const starts = arena.int32(groups + 1);
    const groupLines = arena.int32(groups);
    const keys = arena.float64(groups);
    this.describeGroups(groupLines, keys, starts);
    const counts = arena.float64(starts[groups]);
    const flags = arena.uint8(starts[groups]);
    this.copyOutcomes(groups, counts, flags);
    return { lines: groupLines, keys, starts, counts, flags };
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

  private copyOutcomes(groups: number, counts: Float64Array, flags: Uint8Array): void {
    for (let index = 0, to = 0; index < groups; index++) {
      const group = this.found[index];
      for (let from = this.starts[group]; from < this.starts[group + 1]; from++, to++) {
        if (this.counts[from] > 0) counts[to] = Math.min(this.counts[from], MAX_COUNT);
        flags[to] = this.flags[from];
      }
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
    }
  }
}
