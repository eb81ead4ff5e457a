// `llvm-profdata show` lists an indexed profile in the file's order, so the same listing needs the
// same order. That is a by-product of the two hash tables with which LLVM writes it.

import { lowHalf, uint64At } from "../../base/uint64.js";
import { INDEXED_SINCE } from "./indexed-format.js";
import type { NamedRecords } from "./named-records.js";
import type { RecordTable } from "./records.js";

const FIRST_BUCKETS = 64;
const FEW_SLOTS = 4;
const END = -1;

/** Names go to the front of their chains. The table doubles when three quarters full, and is cut to size at the end. */
export function chainsOf(functions: NamedRecords[]): NamedRecords[][] {
  let firsts = new Int32Array(FIRST_BUCKETS).fill(END);
  const nexts = new Int32Array(functions.length);
  const put = (index: number): void => {
    const bucket = functions[index].keyLow & (firsts.length - 1);
    nexts[index] = firsts[bucket];
    firsts[bucket] = index;
  };
  const resize = (size: number): void => {
    const old = firsts;
    firsts = new Int32Array(size).fill(END);
    for (let bucket = 0; bucket < old.length; bucket++)
      for (let index = old[bucket], next = 0; index !== END; index = next) {
        next = nexts[index];
        put(index);
      }
  };
  for (let index = 0; index < functions.length; index++) {
    if (4 * (index + 1) >= 3 * firsts.length) resize(2 * firsts.length);
    put(index);
  }
  const size = functions.length <= 2 ? 1 : powerOfTwoAbove(Math.floor((functions.length * 4) / 3));
  if (size !== firsts.length) resize(size);
  return Array.from(firsts, (first) => {
    const chain: NamedRecords[] = [];
    for (let index = first; index !== END; index = nexts[index]) chain.push(functions[index]);
    return chain;
  });
}

/** One name's records lie in an open-addressed table, by their structural hashes. */
export function inSlotOrder(records: number[], table: RecordTable, version: number): number[] {
  if (records.length === 1) return records;
  const homeOf = (record: number): number => {
    const hash = uint64At(table.keys, 4 * record + 2);
    if (version < INDEXED_SINCE.vtables) return lowHalf(hash * 37n);
    const product = BigInt.asUintN(64, hash * 0xbf58476d1ce4e5b9n);
    return lowHalf(product ^ (product >> 31n));
  };
  let slots: number[] = [];
  let size = FEW_SLOTS;
  const put = (record: number): void => {
    let slot = homeOf(record) & (size - 1);
    for (let step = 1; slot in slots; step++) slot = (slot + step) & (size - 1);
    slots[slot] = record;
  };
  records.forEach((record, index) => {
    if (4 * (index + 1) >= 3 * size) {
      const earlier = slots;
      slots = [];
      size = Math.max(FIRST_BUCKETS, 2 * size);
      earlier.forEach(put);
    }
    put(record);
  });
  return slots.flat();
}

function powerOfTwoAbove(value: number): number {
  return 2 ** (32 - Math.clz32(value));
}
