// What notes (.gcno) and counts (.gcda) share: a magic number that gives the byte order, the
// compiler's version, a stamp that pairs the two files, and then records of tag, length and data.

import { type Cursor, FormatError } from "../../base/cursor.js";
import { printable } from "../../base/text.js";

export const NOTES_MAGIC = 0x67636e6f;
export const COUNTS_MAGIC = 0x67636461;
export const STREAM_MAGIC = 0x6763666e;
export const TAG_FUNCTION = 0x01000000;
export const RECORD_HEADER_BYTES = 8;

/** The releases in which the format changed, as major × 100 + minor. */
export const SINCE = {
  taggedRecords: 304,
  graphChecksum: 407,
  exitIsSecondBlock: 408,
  functionExtent: 800,
  workingDirectory: 900,
  zeroCountersOmitted: 1100,
  lengthsInBytes: 1200,
  conditions: 1400,
  primePaths: 1500,
} as const;

const NEWEST_MAJOR = 16;

export interface GcovVersion {
  /** As the file spells it: `408*` is GCC 4.8, `B22*` is GCC 12.2. */
  spelling: string;
  major: number;
  minor: number;
  /** Major × 100 + minor. */
  release: number;
}

export interface Header {
  version: GcovVersion;
  stamp: number;
  /** Bytes per unit of a record's or a string's length. */
  lengthUnit: number;
}

export function hasMagic(bytes: Buffer, magic: number): boolean {
  return bytes.length >= 4 && (bytes.readUInt32LE(0) === magic || bytes.readUInt32BE(0) === magic);
}

/** Reads the fields that every file starts with, and sets the cursor's byte order. */
export function readHeader(cursor: Cursor, magic: number): Header {
  cursor.require(4);
  if (!hasMagic(cursor.bytes, magic)) {
    const kind = magic === NOTES_MAGIC ? "notes" : "counts";
    throw new FormatError("foreign", `it does not start as a gcov ${kind} file does`);
  }
  cursor.littleEndian = cursor.bytes[0] !== magic >>> 24;
  cursor.take(4);
  const version = decodeVersion(nextWord(cursor));
  const stamp = nextWord(cursor);
  const inBytes = version.release >= SINCE.lengthsInBytes;
  // The same release added a checksum of the whole object. Each function's own checksums say more.
  if (inBytes) nextWord(cursor);
  return { version, stamp, lengthUnit: inBytes ? 1 : 4 };
}

export function nextWord(cursor: Cursor): number {
  cursor.require(4);
  return cursor.u32();
}

export function decodeVersion(word: number): GcovVersion {
  const spelling = String.fromCharCode(word >>> 24, (word >>> 16) & 0xff, (word >>> 8) & 0xff, word & 0xff);
  if (!/^[0-9A-Z]\d\d/.test(spelling))
    throw new FormatError("damaged", `its version '${printable(spelling)}' is not one that a compiler writes`);
  const tens = spelling.charCodeAt(0) - "A".charCodeAt(0);
  const major = tens >= 0 ? tens * 10 + Number(spelling[1]) : Number(spelling[0]);
  const minor = Number(spelling.slice(tens >= 0 ? 2 : 1, 3));
  const release = major * 100 + minor;
  if (major > NEWEST_MAJOR || release < SINCE.taggedRecords) {
    const known = `this Arcwise reads GCC 3.4 to ${NEWEST_MAJOR}`;
    throw new FormatError(
      "version",
      `its format is version '${printable(spelling)}' (GCC ${major}.${minor}), and ${known}`,
    );
  }
  return { spelling, major, minor, release };
}

/** Where a string's characters end: it is padded with, or ends in, zero bytes. */
export function stringEnd(bytes: Buffer, start: number, size: number): number {
  let end = start + size;
  while (end > start && bytes[end - 1] === 0) end--;
  return end;
}
