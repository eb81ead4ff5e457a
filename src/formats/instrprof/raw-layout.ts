// record := NameRef FuncHash CounterPtr [BitmapPtr] FunctionPointer Values NumCounters NumValueSites[] [NumBitmapBytes]

import type { Cursor } from "../../base/cursor.js";
import { joinHalves } from "../../base/uint64.js";
import { highAt, lowAt } from "./fields.js";
import { RAW_SINCE, type RawHeader } from "./raw-header.js";
import { RecordTable, TRAIT } from "./records.js";

const KEY_BYTES = 16;
export const TIMESTAMP_BYTES = 8;

/** What a raw profile's records say, apart from addresses. */
export interface RawLayout {
  table: RecordTable;
  /** The records that have an entry among the values, in order. */
  withValues: number[];
  /** Bytes before the first counter. On Windows, version 8 counts the section from a marker that is not aligned. */
  skew: number;
}

/** The records are at `start`, and known to be loaded. */
export function readLayout(cursor: Cursor, header: RawHeader, start: number): RawLayout {
  const { view, littleEndian } = cursor;
  const { version, pointerBytes, recordBytes, counterBytes } = header;
  const hasBitmaps = version >= RAW_SINCE.bitmaps;
  const lowOfPointer = pointerBytes === 8 && !littleEndian ? 4 : 0;
  const countField = functionPointerField(header) + 2 * pointerBytes;
  const hasVtables = version >= RAW_SINCE.vtables;
  // A function's first counter is then the time of its first call.
  const skipped = header.traits & TRAIT.temporal ? TIMESTAMP_BYTES / counterBytes : 0;
  // For a while before LLVM 14, version 7 had relative pointers too. That shows in where the second function's counters start.
  const pointerOf = (record: number): number =>
    view.getInt32(start + record * recordBytes + KEY_BYTES + lowOfPointer, littleEndian);
  const isRelative =
    version >= RAW_SINCE.relativePointers ||
    (version === RAW_SINCE.binaryIdsFirst &&
      header.records > 1 &&
      pointerOf(1) + recordBytes - pointerOf(0) === view.getInt32(start + countField, littleEndian) * counterBytes);
  const skew = header.records > 0 ? (pointerOf(0) - header.countersDelta) & (counterBytes - 1) : 0;
  const layout: RawLayout = { table: new RecordTable(), withValues: [], skew };
  const key = new Int32Array(4);
  for (let record = 0, at = start; record < header.records; record++, at += recordBytes) {
    key[0] = lowAt(cursor, at);
    key[1] = highAt(cursor, at);
    key[2] = lowAt(cursor, at + 8);
    key[3] = highAt(cursor, at + 8);
    const own = isRelative ? at - start : 0;
    const first = ((pointerOf(record) + own - header.countersDelta - skew) | 0) / counterBytes;
    const count = view.getInt32(at + countField, littleEndian);
    const bitmapLength = hasBitmaps ? view.getInt32(at + countField + (hasVtables ? 12 : 8), littleEndian) : 0;
    const bitmapPointer = view.getInt32(at + KEY_BYTES + pointerBytes + lowOfPointer, littleEndian);
    const bitmapStart = bitmapLength === 0 ? 0 : (bitmapPointer + own - header.bitmapDelta) | 0;
    const hasCounters =
      Number.isInteger(first) && first >= 0 && count > skipped && first + count + Math.sign(skew) <= header.counters;
    if (!hasCounters || bitmapStart < 0 || bitmapLength < 0 || bitmapStart + bitmapLength > header.bitmapBytes) {
      cursor.position = at;
      throw cursor.damaged(
        `function ${record + 1}'s ${hasCounters ? "bitmap lies" : "counters lie"} outside the profile`,
      );
    }
    layout.table.add(key, 0, first + skipped, count - skipped, bitmapStart, bitmapLength);
    if (view.getInt32(at + countField + 4) !== 0 || (hasVtables && view.getInt16(at + countField + 8) !== 0))
      layout.withValues.push(record);
  }
  return layout;
}

function functionPointerField({ version, pointerBytes }: RawHeader): number {
  return KEY_BYTES + pointerBytes * (version >= RAW_SINCE.bitmaps ? 2 : 1);
}

function pointerAt({ view, littleEndian }: Cursor, header: RawHeader, at: number): bigint {
  return header.pointerBytes === 8 ? view.getBigUint64(at, littleEndian) : BigInt(view.getUint32(at, littleEndian));
}

/** Gives the key of the function at an address in this run, or 0. */
export function functionFinder(cursor: Cursor, header: RawHeader, start: number): (address: bigint) => bigint {
  const keyAt = (at: number): bigint => joinHalves(lowAt(cursor, at), highAt(cursor, at));
  const records = new Map<bigint, number>();
  const field = functionPointerField(header);
  for (let record = 0, at = start; record < header.records; record++, at += header.recordBytes) {
    const address = pointerAt(cursor, header, at + field);
    if (address !== 0n && !records.has(address)) records.set(address, at);
  }
  return (address) => {
    const at = records.get(address);
    return at === undefined ? 0n : keyAt(at);
  };
}

// vtable := VTableNameHash VTablePointer VTableSize
/** Gives the key of the vtable that an address lies in, or 0. */
export function vtableFinder(cursor: Cursor, header: RawHeader, start: number): (address: bigint) => bigint {
  const vtables = Array.from({ length: header.vtables }, (_, index) => {
    const at = start + index * header.vtableBytes;
    const from = pointerAt(cursor, header, at + 8);
    const size = cursor.view.getUint32(at + 8 + header.pointerBytes, cursor.littleEndian);
    return { key: cursor.view.getBigUint64(at, cursor.littleEndian), from, to: from + BigInt(size) };
  });
  const found = new Map<bigint, bigint>();
  return (address) => {
    const key = found.get(address) ?? vtables.find(({ from, to }) => from > 0n && from <= address && address < to)?.key;
    found.set(address, key ?? 0n);
    return key ?? 0n;
  };
}
