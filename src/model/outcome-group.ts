import { FIRST_LENGTH, grown } from "../base/grown.js";
import { joinLanes, mix, mixAgain } from "../base/hash.js";
import { OPENS_DECISION } from "./coverage.js";
import type { OutcomeTable } from "./outcome-table.js";
import { extentPlace, targetPlace } from "./places.js";

const LAST_ORDERED_COLUMN = 2 ** 20 - 1;

/** Such keys sort as their columns do. */
export function keyByColumn(hash: number, column: number): number {
  return joinLanes(hash, Math.min(column, LAST_ORDERED_COLUMN) << 12);
}

/** Gathers the outcomes that one function has on one line, and works out their key. */
export class OutcomeGroup {
  private counts = new Float64Array(FIRST_LENGTH);
  private flags = new Uint8Array(FIRST_LENGTH);
  private places = new Float64Array(FIRST_LENGTH);
  length = 0;
  private nextFlags = 0;
  private firstLane = 0;
  private secondLane = 0;
  private shape = 0;

  /** Two lanes of a hash of the function and its graph. They hold for all its lines. */
  setGraph(firstLane: number, secondLane: number): void {
    this.firstLane = firstLane;
    this.secondLane = secondLane;
  }

  /** `place` tells the decision from the function's others. */
  openDecision(place: number, flags: number, mostOutcomes: number): void {
    if (this.length + mostOutcomes > this.counts.length) {
      this.counts = grown(this.counts, this.length + mostOutcomes);
      this.flags = grown(this.flags, this.counts.length);
      this.places = grown(this.places, this.counts.length);
    }
    this.shape = mix(mix(this.shape, place), (mostOutcomes << 2) | flags);
    this.nextFlags = flags | OPENS_DECISION;
  }

  /** A negative count becomes zero. It is passed by its place, because passing a double would allocate. */
  push(counts: Float64Array | Uint8Array, index: number): void {
    this.counts[this.length] = Math.max(counts[index], 0);
    this.places[this.length] = 0;
    this.flags[this.length++] = this.nextFlags;
    this.nextFlags &= ~OPENS_DECISION;
  }

  /** Describes the outcome that was pushed last. */
  leadsTo(way: number, target: number): void {
    this.places[this.length - 1] = targetPlace(way, target);
  }

  /** Likewise, for one that starts on the group's line and takes `length` more. */
  liesAt(way: number, column: number, length: number, endColumn: number): void {
    this.places[this.length - 1] = extentPlace(way, 0, column, length, endColumn);
  }

  moveTo(table: OutcomeTable, slot: number): void {
    const key = joinLanes(mix(this.firstLane, this.shape), mixAgain(this.secondLane, this.length));
    if (this.length > 0) table.add(slot, key, this.counts, this.flags, this.places, 0, this.length);
    this.length = this.shape = 0;
  }

  /** For a group that starts at a known column. A line's groups are then listed from left to right. */
  moveAt(table: OutcomeTable, slot: number, column: number): void {
    const key = keyByColumn(mix(this.shape, this.length), column);
    if (this.length > 0) table.add(slot, key, this.counts, this.flags, this.places, 0, this.length);
    this.length = this.shape = 0;
  }
}
