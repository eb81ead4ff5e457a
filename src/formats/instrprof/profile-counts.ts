/** The profile has no function of that name. */
export const UNKNOWN_FUNCTION = -1;
/** It has that name, but only with other structural hashes. */
export const HASH_MISMATCH = -2;

/** What coverage needs of a profile, however many files it was merged from. 64-bit values come as two signed halves. */
export interface ProfileCounts {
  /** The build ids of the binaries that wrote it, in lower-case hexadecimal. */
  readonly binaryIds: readonly string[];
  /** The number of the record with this MD5 of its name and this structural hash, or one of the two values above. */
  find(nameLow: number, nameHigh: number, hashLow: number, hashHigh: number): number;
  counterCount(record: number): number;
  /** Counters above 2^53 are rounded. */
  copyCounters(record: number, into: Float64Array): void;
  /** The record's MC/DC bitmap, which may be empty. */
  bitmapOf(record: number): Uint8Array;
  /** Whether the bitmap is laid out as Clang 18 did it: raw version 9, or indexed version 11. */
  hasByteAlignedBitmap(record: number): boolean;
  /** Whether its counters say only if a block ran, as 1 or 0. */
  isSingleByte(record: number): boolean;
}
