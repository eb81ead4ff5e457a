// perf empties each processor's buffer in turn, so a sample can come before the mapping that it lies in. It marks
// the end of each round, and nothing after a round is older than what came before the round before it.

import { Cursor } from "../../base/cursor.js";
import { FIRST_LENGTH, grown } from "../../base/grown.js";

/** An old perf marks no rounds. When this much is held, the older half is let go. */
const MOST_HELD_BYTES = 1 << 24;
/** Fewer bytes than this are copied sooner by a loop than by a call. */
const LONGEST_LOOP = 128;

/** Holds records back, and hands them on in the order of their times. */
export class TimeOrder {
  private readonly held: Cursor;
  private length = 0;
  private times: Float64Array = new Float64Array(FIRST_LENGTH);
  /** Where each record starts, and then where the last one ends. */
  private starts: Int32Array = new Int32Array(FIRST_LENGTH);
  private newest = 0;
  private newestOfLastRound = 0;

  /** `deliver` gets a cursor that is confined to one record. */
  constructor(
    littleEndian: boolean,
    private readonly deliver: (record: Cursor) => void,
  ) {
    this.held = Cursor.over(Buffer.allocUnsafeSlow(MOST_HELD_BYTES), littleEndian);
  }

  add(source: Buffer, start: number, end: number, time: number): void {
    while (this.starts[this.length] + end - start > MOST_HELD_BYTES)
      this.release(this.times.slice(0, this.length).sort()[this.length >> 1]);
    const record = this.length++;
    if (this.length === this.starts.length) {
      this.starts = grown(this.starts, 0);
      this.times = grown(this.times, this.starts.length);
    }
    const { bytes } = this.held;
    const at = this.starts[record];
    if (end - start > LONGEST_LOOP) source.copy(bytes, at, start, end);
    else for (let index = start; index < end; index++) bytes[at + index - start] = source[index];
    this.starts[record + 1] = at + end - start;
    this.times[record] = time;
    if (time > this.newest) this.newest = time;
  }

  endRound(): void {
    this.release(this.newestOfLastRound);
    this.newestOfLastRound = this.newest;
  }

  finish(): void {
    this.release(Number.POSITIVE_INFINITY);
  }

  private release(latest: number): void {
    const { times, starts, held, length } = this;
    const due: number[] = [];
    for (let record = 0; record < length; record++) if (times[record] <= latest) due.push(record);
    this.length = 0;
    for (const record of due.sort((left, right) => times[left] - times[right])) {
      held.select(starts[record], starts[record + 1]);
      this.deliver(held);
    }
    for (let record = 0, end = 0; record < length; record++) {
      const start = end;
      end = starts[record + 1];
      if (times[record] <= latest) continue;
      held.bytes.copyWithin(starts[this.length], start, end);
      starts[this.length + 1] = starts[this.length] + end - start;
      times[this.length++] = times[record];
    }
  }
}
