import { MAX_UINT64, setUint64, uint64At } from "../../base/uint64.js";
import type { Stretch } from "./placement.js";
import type { Records } from "./records.js";

/** The two values above it are the marks of hot and warm functions. */
const MAX_COUNTER = MAX_UINT64 - 2n;
/** Halves below this add up without passing 2^63. */
const SAFE_HIGH_HALF = 1 << 29;
const MOST_SMALL_WEIGHT = 1 << 20;
const WORTH_A_VIEW = 256;
/** No program runs a block more than 2^56 times. */
const IMPOSSIBLE_HIGH_HALF = 1 << 24;

export interface Weight {
  exact: bigint;
  /** The same, or 0 if a 32-bit count times it would not be exact in a double. */
  small: number;
}

export function weightOf(exact: bigint): Weight {
  return { exact, small: exact <= MOST_SMALL_WEIGHT ? Number(exact) : 0 };
}

/** Adds `count` weighted counters to a total. Returns false if one reached the maximum. */
export function addCounters(
  total: Int32Array,
  totalFirst: number,
  added: Int32Array,
  addedFirst: number,
  count: number,
  weight: Weight,
): boolean {
  const { small } = weight;
  const end = 2 * (addedFirst + count);
  let isExact = true;
  for (let from = 2 * addedFirst, to = 2 * totalFirst; from < end; from += 2, to += 2) {
    const low = added[from];
    const high = added[from + 1];
    if ((low | high) === 0) continue;
    if (high === 0 && small !== 0 && total[to + 1] >>> 0 < SAFE_HIGH_HALF) {
      const sum = (total[to] >>> 0) + (low >>> 0) * small;
      total[to] = sum;
      if (sum >= 2 ** 32) total[to + 1] += Math.floor(sum / 2 ** 32);
    } else {
      const sum = uint64At(total, to) + uint64At(added, from) * weight.exact;
      isExact &&= sum <= MAX_COUNTER;
      setUint64(total, to, sum <= MAX_COUNTER ? sum : MAX_COUNTER);
    }
  }
  return isExact;
}

/** Sets the bits of a stretch of one bitmap in another. Most are clear, so they are looked at four bytes at a time. */
export function addBits(total: Uint8Array, added: Uint8Array, { from, to, length }: Stretch): void {
  const view = length >= WORTH_A_VIEW ? new DataView(added.buffer, added.byteOffset + from, length) : undefined;
  let done = 0;
  for (; view && done + 4 <= length; done += 4) {
    if (view.getInt32(done, true) === 0) continue;
    for (let byte = done; byte < done + 4; byte++) total[to + byte] |= added[from + byte];
  }
  for (; done < length; done++) total[to + done] |= added[from + done];
}

const ceilings = new WeakMap<Int32Array, number>();

/** A value that no counter reaches. */
export function ceilingOf(counters: Int32Array): number {
  const ceiling = ceilings.get(counters) ?? (highBitsOf(counters) + 1) * 2 ** 32;
  ceilings.set(counters, ceiling);
  return ceiling;
}

function highBitsOf(counters: Int32Array): number {
  const { length } = counters;
  let bits = 0;
  for (let high = 1; high < length; high += 2) bits |= counters[high];
  return bits >>> 0;
}

/** The records with a counter that can only come from overwritten memory. */
export function impossibleRecords({ table, counters }: Records): number[] {
  if (ceilingOf(counters) <= IMPOSSIBLE_HIGH_HALF * 2 ** 32) return [];
  return Array.from({ length: table.length }, (_, record) => record).filter((record) =>
    hasImpossible(counters, table.firstCounter[record], table.counterCount[record]),
  );
}

function hasImpossible(counters: Int32Array, first: number, count: number): boolean {
  for (let low = 2 * first; low < 2 * (first + count); low += 2) {
    if ((counters[low + 1] & -IMPOSSIBLE_HIGH_HALF) === 0) continue;
    if (counters[low + 1] !== IMPOSSIBLE_HIGH_HALF || counters[low] !== 0) return true;
  }
  return false;
}
