// A raw profile is the program's own sections, written out behind a header that gives their sizes:
//
//   header  binary ids  records  counters  bitmap  names  vtables  vtable names  values
//
// The program's shared libraries may each have written another behind it.

import { type Cursor, FormatError } from "../../base/cursor.js";
import { type RawTarget, rawTargetOf } from "./detect.js";
import { highAt, lowAt, nextSize, paddedTo8, readBinaryIds } from "./fields.js";
import { TRAIT } from "./records.js";

const OLDEST_VERSION = 4;
const NEWEST_VERSION = 10;

/** The versions in which the format changed. */
export const RAW_SINCE = {
  padding: 5,
  binaryIds: 6,
  binaryIdsFirst: 7,
  relativePointers: 8,
  bitmaps: 9,
  vtables: 10,
} as const;

export interface RawHeader extends RawTarget {
  version: number;
  traits: number;
  binaryIds: string[];
  records: number;
  recordBytes: number;
  counters: number;
  counterBytes: 1 | 8;
  bitmapBytes: number;
  namesBytes: number;
  vtables: number;
  vtableBytes: number;
  vtableNamesBytes: number;
  paddingBeforeCounters: number;
  paddingAfterCounters: number;
  paddingAfterBitmap: number;
  /** What a record's pointers count from. No section is so large that their upper halves matter. */
  countersDelta: number;
  bitmapDelta: number;
}

/** Reads up to the end of the binary ids, and sets the cursor's byte order. */
export function readRawHeader(cursor: Cursor): RawHeader {
  cursor.require(16);
  const target = rawTargetOf(cursor.bytes, cursor.position);
  if (!target) throw cursor.damaged("what follows one profile is not another");
  cursor.littleEndian = target.littleEndian;
  const versionAt = cursor.take(16) + 8;
  const version = lowAt(cursor, versionAt) >>> 0;
  const traits = highAt(cursor, versionAt);
  if (version < OLDEST_VERSION || version > NEWEST_VERSION) {
    const known = `this Arcwise reads ${OLDEST_VERSION} to ${NEWEST_VERSION} (LLVM 3.9 to 22)`;
    throw new FormatError("version", `its raw profile format is version ${version}, and ${known}`);
  }
  const has = (since: number): boolean => {
    if (version >= since) cursor.require(8);
    return version >= since;
  };
  const size = (since = 0): number => (has(since) ? nextSize(cursor) : 0);
  const address = (since = 0): number => (has(since) ? lowAt(cursor, cursor.take(8)) : 0);
  const idBytesIfFirst = size(RAW_SINCE.binaryIdsFirst);
  const records = size();
  const paddingBeforeCounters = size(RAW_SINCE.padding);
  const counters = size();
  const paddingAfterCounters = size(RAW_SINCE.padding);
  const bitmapBytes = size(RAW_SINCE.bitmaps);
  const paddingAfterBitmap = size(RAW_SINCE.bitmaps);
  const namesBytes = size();
  const countersDelta = address();
  const bitmapDelta = address(RAW_SINCE.bitmaps);
  const _namesDelta = address();
  const vtables = size(RAW_SINCE.vtables);
  const vtableNamesBytes = size(RAW_SINCE.vtables);
  const _lastValueKind = size();
  const idBytes = version === RAW_SINCE.binaryIds ? size() : idBytesIfFirst;
  const hasBitmaps = version >= RAW_SINCE.bitmaps;
  return {
    littleEndian: target.littleEndian,
    pointerBytes: target.pointerBytes,
    version,
    traits,
    binaryIds: readBinaryIds(cursor, idBytes),
    records,
    recordBytes: paddedTo8(16 + target.pointerBytes * (hasBitmaps ? 4 : 3) + (hasBitmaps ? 16 : 8)),
    counters,
    counterBytes: traits & TRAIT.singleByte ? 1 : 8,
    bitmapBytes,
    namesBytes,
    vtables,
    vtableBytes: paddedTo8(12 + target.pointerBytes),
    vtableNamesBytes,
    paddingBeforeCounters,
    paddingAfterCounters,
    paddingAfterBitmap,
    countersDelta,
    bitmapDelta,
  };
}
