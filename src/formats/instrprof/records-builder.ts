import { FIRST_LENGTH, grown } from "../../base/grown.js";
import { type Records, RecordTable } from "./records.js";
import type { ValueProfile } from "./value-profile.js";

/** Records that are made one at a time. */
export class RecordsBuilder implements Records {
  readonly table: RecordTable = new RecordTable();
  counters: Int32Array = new Int32Array(FIRST_LENGTH);
  bitmap: Uint8Array = new Uint8Array(FIRST_LENGTH);
  readonly values: Map<number, ValueProfile> = new Map();
  private countersUsed = 0;
  private bitmapUsed = 0;

  /** Returns a new record of zeros, whose key is the four halves at `key` in `keys`. */
  append(keys: Int32Array, key: number, counterCount: number, bitmapLength: number): number {
    const record = this.table.add(keys, key, this.countersUsed, counterCount, this.bitmapUsed, bitmapLength);
    this.countersUsed += counterCount;
    this.bitmapUsed += bitmapLength;
    if (2 * this.countersUsed > this.counters.length) this.counters = grown(this.counters, 2 * this.countersUsed);
    if (this.bitmapUsed > this.bitmap.length) this.bitmap = grown(this.bitmap, this.bitmapUsed);
    return record;
  }
}
