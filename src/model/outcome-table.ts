import { type Arena, grown } from "../base/arena.js";
import { MAX_COUNT } from "../base/limits.js";
import type { Lines, Outcomes } from "./coverage.js";

const FIRST_CAPACITY = 1 << 10;

/** Adds up groups of outcomes by line slot and key. Group 0 stands for "none". */
export class OutcomeTable {
  private groups = 1;
  private keys = new Float64Array(FIRST_CAPACITY);
  private starts = new Int32Array(FIRST_CAPACITY);
  private nextOnLine = new Int32Array(FIRST_CAPACITY);
  private firstOnLine = new Int32Array(FIRST_CAPACITY);
  private counts = new Float64Array(FIRST_CAPACITY);
  private flags = new Uint8Array(FIRST_CAPACITY);
  /**
   * Finds the later groups of a line. Most lines have one group, but a line that is inlined
   * everywhere has thousands.
   */
  private readonly crowdedLines = new Map<number, Map<number, number>>();

  /** Adds the outcomes from `start` up to `end`. The key must determine their number and flags. */
  add(slot: number, key: number, counts: Float64Array, flags: Uint8Array, start: number, end: number): void {
    if (slot >= this.firstOnLine.length) this.firstOnLine = grown(this.firstOnLine, slot + 1);
    const group = this.find(slot, key) || this.create(slot, key, end - start);
    const ownCounts = this.counts;
    const ownFlags = this.flags;
    for (let from = start, to = this.starts[group]; from < end; from++, to++) {
      ownCounts[to] += counts[from];
      ownFlags[to] = flags[from];
    }
  }

  /** The groups on some lines, given with their slots. */
  extract(lines: Lines["numbers"], lineSlots: Int32Array, arena: Arena): Outcomes {
    const groups: number[] = [];
    const groupLines: number[] = [];
    let size = 0;
    for (let index = 0; index < lines.length && this.groups > 1; index++) {
      const slot = lineSlots[index];
      const first = slot < this.firstOnLine.length ? this.firstOnLine[slot] : 0;
      if (first === 0) continue;
      const position = groups.length;
      for (let group = first; group !== 0; group = this.nextOnLine[group]) {
        groups.push(group);
        groupLines.push(lines[index]);
        size += this.starts[group + 1] - this.starts[group];
      }
      if (groups.length > position + 1) this.sortByKey(groups, position);
    }
    return this.copy(groups, groupLines, size, arena);
  }

  private sortByKey(groups: number[], from: number): void {
    const sorted = groups.splice(from).sort((left, right) => this.keys[left] - this.keys[right]);
    for (const group of sorted) groups.push(group);
  }

  private copy(groups: number[], groupLines: number[], size: number, arena: Arena): Outcomes {
    const lines = arena.int32(groups.length);
    const keys = arena.float64(groups.length);
    const starts = arena.int32(groups.length + 1);
    const counts = arena.float64(size);
    const flags = arena.uint8(size);
    let to = 0;
    for (let index = 0; index < groups.length; index++) {
      const group = groups[index];
      lines[index] = groupLines[index];
      keys[index] = this.keys[group];
      for (let from = this.starts[group]; from < this.starts[group + 1]; from++, to++) {
        counts[to] = Math.min(this.counts[from], MAX_COUNT);
        flags[to] = this.flags[from];
      }
      starts[index + 1] = to;
    }
    return { lines, keys, starts, counts, flags };
  }

  private find(slot: number, key: number): number {
    const first = this.firstOnLine[slot];
    if (first === 0 || this.keys[first] === key) return first;
    return this.crowdedLines.get(slot)?.get(key) ?? 0;
  }

  private create(slot: number, key: number, size: number): number {
    const group = this.groups++;
    const end = this.starts[group] + size;
    if (group + 1 === this.starts.length || end > this.counts.length) this.grow(group + 2, end);
    this.keys[group] = key;
    this.starts[group + 1] = end;
    const first = this.firstOnLine[slot];
    if (first === 0) this.firstOnLine[slot] = group;
    else this.addToCrowdedLine(slot, first, group);
    return group;
  }

  private addToCrowdedLine(slot: number, first: number, group: number): void {
    this.nextOnLine[group] = this.nextOnLine[first];
    this.nextOnLine[first] = group;
    const byKey = this.crowdedLines.get(slot) ?? new Map<number, number>();
    this.crowdedLines.set(slot, byKey.set(this.keys[group], group));
  }

  private grow(groups: number, outcomes: number): void {
    if (groups >= this.starts.length) {
      this.keys = grown(this.keys, groups);
      this.starts = grown(this.starts, groups);
      this.nextOnLine = grown(this.nextOnLine, groups);
    }
    if (outcomes > this.counts.length) {
      this.counts = grown(this.counts, outcomes);
      this.flags = grown(this.flags, outcomes);
    }
  }
}
