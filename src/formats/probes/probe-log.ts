// log    := record*
// record := magic version:u8 width:u8 pathBytes:u16 counters:u32 stamp path counter*
//
// The header is little-endian. The counters are in the program's byte order, which the first one shows by being 1.

import { type Cursor, FormatError } from "../../base/cursor.js";
import { MAX_BUFFERED_BYTES } from "../../base/limits.js";
import { decodeText, encodeText } from "../../base/text.js";

export const LOG_EXTENSION = ".arclog";
export const LOG_FOLDER_VARIABLE = "ARCWISE_LOG_DIR";
export const LOG_MAGIC = "\x89ARCLOG\n";
export const STAMP_OFFSET = 16;
export const PATH_OFFSET = 32;
const VERSION = 1;
const ALIGNMENT = 8;

export interface LogRecord {
  stamp: string;
  /** Its map's path without the extension. Empty in a freestanding program's. */
  base: string;
  counts: Float64Array;
}

/** The path ends with at least one zero byte, unless it is empty. */
export function headerLength(base: string): number {
  return PATH_OFFSET + (base === "" ? 0 : (Math.floor(encodeText(base).length / ALIGNMENT) + 1) * ALIGNMENT);
}

export function logHeader(stamp: string, base: string, width: number, counters: number): Buffer {
  const header = Buffer.alloc(headerLength(base));
  header.write(LOG_MAGIC, "latin1");
  header.set([VERSION, width], LOG_MAGIC.length);
  header.writeUInt16LE(header.length - PATH_OFFSET, 10);
  header.writeUInt32LE(counters, 12);
  header.write(stamp, STAMP_OFFSET, "latin1");
  header.set(encodeText(base), PATH_OFFSET);
  return header;
}

/** Throws a FormatError after the last record that is whole. */
export function* logRecords(cursor: Cursor): Generator<LogRecord> {
  for (let isFirst = true; cursor.load(1); isFirst = false) {
    cursor.load(PATH_OFFSET);
    const start = cursor.position;
    const magic = cursor.bytes.toString("latin1", start, Math.min(start + LOG_MAGIC.length, cursor.end));
    if (!LOG_MAGIC.startsWith(magic))
      throw isFirst
        ? new FormatError("foreign", "it does not start as a probe log does")
        : cursor.damaged("a record does not start as it should");
    cursor.require(PATH_OFFSET);
    const [version, width] = cursor.bytes.subarray(start + LOG_MAGIC.length, start + STAMP_OFFSET);
    if (version > VERSION)
      throw new FormatError(
        "version",
        `it is a probe log of version ${version}, and this Arcwise reads version ${VERSION}`,
      );
    const pathEnd = PATH_OFFSET + cursor.bytes.readUInt16LE(start + 10);
    const counters = cursor.bytes.readUInt32LE(start + 12);
    if (![1, 2, 4, 8].includes(width) || counters === 0 || counters * width > MAX_BUFFERED_BYTES)
      throw cursor.damaged("a record's counters have an impossible size");
    cursor.require(pathEnd + counters * width);
    const at = cursor.take(pathEnd + counters * width);
    const counts = countsIn(cursor.view, at + pathEnd, counters, width);
    if (counts[0] !== 1) throw cursor.damaged("a record's first counter is not 1");
    yield {
      stamp: cursor.bytes.toString("latin1", at + STAMP_OFFSET, at + PATH_OFFSET),
      base: decodeText(cursor.bytes, at + PATH_OFFSET, at + pathEnd).replace(/\0+$/, ""),
      counts,
    };
  }
}

function countsIn(view: DataView, start: number, length: number, width: number): Float64Array {
  const isLittleEndian = view.getUint8(start) === 1;
  const [low, high] = isLittleEndian ? [0, 4] : [4, 0];
  const counts = new Float64Array(length);
  for (let index = 0, at = start; index < length; index++, at += width) {
    if (width === 8)
      counts[index] = view.getUint32(at + high, isLittleEndian) * 2 ** 32 + view.getUint32(at + low, isLittleEndian);
    else if (width === 4) counts[index] = view.getUint32(at, isLittleEndian);
    else counts[index] = width === 2 ? view.getUint16(at, isLittleEndian) : view.getUint8(at);
  }
  return counts;
}

/** Those of the headers among some bytes, such as a program's constants. */
export function stampsIn(bytes: Buffer): string[] {
  const stamps: string[] = [];
  for (let at = bytes.indexOf(LOG_MAGIC, 0, "latin1"); at >= 0; at = bytes.indexOf(LOG_MAGIC, at + 1, "latin1"))
    stamps.push(bytes.toString("latin1", at + STAMP_OFFSET, at + PATH_OFFSET));
  return stamps;
}
