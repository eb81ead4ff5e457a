// A .gcda file as records that can be changed and written back. `Counts` is the quick way to read one.

import { Cursor, FormatError, sourceOfBytes } from "../../base/cursor.js";
import { MAX_BUFFERED_BYTES } from "../../base/limits.js";
import { highHalf, lowHalf } from "../../base/uint64.js";
import { counterKind } from "./counter-kinds.js";
import {
  COUNTER_BYTES,
  TAG_ARC_COUNTERS,
  TAG_LAST_COUNTERS,
  TAG_OBJECT_SUMMARY,
  TAG_PROGRAM_SUMMARY,
} from "./counts.js";
import { COUNTS_MAGIC, type Header, RECORD_HEADER_BYTES, readHeader, SINCE, TAG_FUNCTION } from "./header.js";

/** Zeros take no room in a file, so only this bounds them. */
const MOST_COUNTERS = MAX_BUFFERED_BYTES / 64;

export interface CountsFile {
  header: Header;
  littleEndian: boolean;
  /** The header as it was read. */
  start: Buffer;
  records: CountsRecord[];
}

export interface CountsRecord {
  tag: number;
  /** Its own data. A function has its ident and its checksums, or nothing if its counts are in another object. */
  words: number[];
  /** A function's counters, by their tag. */
  counters: Map<number, bigint[]>;
}

export function isSummary({ tag }: CountsRecord): boolean {
  return tag === TAG_OBJECT_SUMMARY || tag === TAG_PROGRAM_SUMMARY;
}

export function functionsIn({ records }: CountsFile): CountsRecord[] {
  return records.filter(({ tag, words }) => tag === TAG_FUNCTION && words.length > 0);
}

export function arcsOf({ counters }: CountsRecord): bigint[] {
  return counters.get(TAG_ARC_COUNTERS) ?? [];
}

/** Throws a FormatError unless the whole file makes sense. */
export function readCountsFile(bytes: Buffer): CountsFile {
  const cursor = new Cursor();
  cursor.open(sourceOfBytes(bytes));
  cursor.load(Number.POSITIVE_INFINITY);
  const header = readHeader(cursor, COUNTS_MAGIC);
  const file: CountsFile = {
    header,
    littleEndian: cursor.littleEndian,
    start: bytes.subarray(0, cursor.position),
    records: [],
  };
  let omitted = 0;
  while (cursor.remaining > 0) {
    cursor.require(4);
    const tag = cursor.i32();
    if (tag === 0) break;
    cursor.require(4);
    const size = cursor.i32() * header.lengthUnit;
    cursor.require(Math.max(size, 0));
    const owner = tag >= TAG_ARC_COUNTERS && tag <= TAG_LAST_COUNTERS ? file.records.at(-1) : undefined;
    omitted -= Math.min(size, 0) / COUNTER_BYTES;
    if (owner ? size % COUNTER_BYTES !== 0 || omitted > MOST_COUNTERS : size < 0 || size % 4 !== 0)
      throw cursor.damaged("a record has an impossible length");
    if (!owner)
      file.records.push({ tag, words: Array.from({ length: size / 4 }, () => cursor.u32()), counters: new Map() });
    else if (size < 0) owner.counters.set(tag, Array(-size / COUNTER_BYTES).fill(0n));
    else
      owner.counters.set(
        tag,
        Array.from({ length: size / COUNTER_BYTES }, () => BigInt(cursor.u32()) + (BigInt(cursor.i32()) << 32n)),
      );
  }
  if (
    file.records.at(-1)?.counters.size === 0 &&
    functionsIn(file).at(-1) === file.records.at(-1) &&
    cursor.remaining === 0 &&
    bytes.readInt32LE(bytes.length - 4) !== 0
  )
    throw new FormatError("truncated", "it ends before its last function's counters");
  return file;
}

/** In the version and the byte order that it was read in. */
export function writeCountsFile(file: CountsFile): Buffer {
  const { header, littleEndian, start, records } = file;
  const words: number[] = [];
  const omitsZeros =
    header.version.release >= SINCE.zeroCountersOmitted && !records.some(({ tag }) => tag === TAG_PROGRAM_SUMMARY);
  for (const { tag, words: own, counters } of records) {
    words.push(tag, (4 * own.length) / header.lengthUnit);
    for (const word of own) words.push(word);
    for (const [kind, values] of counters) {
      const length = (values.length * COUNTER_BYTES) / header.lengthUnit;
      const isOmitted = omitsZeros && counterKind(kind, header) !== "lists" && values.every((value) => value === 0n);
      words.push(kind, isOmitted ? -length : length);
      for (const value of isOmitted ? [] : values) words.push(lowHalf(value), highHalf(value));
    }
  }
  // Clang's files, which end in a summary, have a whole empty record as their end mark.
  const endMark = functionsIn(file).length > 0 && isSummary(records[records.length - 1]) ? RECORD_HEADER_BYTES : 4;
  const body = Buffer.alloc(4 * words.length + endMark);
  words.forEach((word, index) => {
    if (littleEndian) body.writeUInt32LE(word >>> 0, 4 * index);
    else body.writeUInt32BE(word >>> 0, 4 * index);
  });
  return Buffer.concat([start, body]);
}
