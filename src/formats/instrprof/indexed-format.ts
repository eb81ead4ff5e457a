// An indexed profile is a hash table of functions by name, always little-endian:
//
//   header  summary  [context-sensitive summary]  buckets' chains  bucket offsets  binary ids  vtable names  traces

export const NEWEST_INDEXED_VERSION = 13;

/** The versions in which the format changed. */
export const INDEXED_SINCE = {
  severalHashes: 2,
  values: 3,
  summary: 4,
  /** The layout stayed, but Clang takes the version to say which counters a function has. */
  logicalOperatorCounters: 7,
  memory: 8,
  binaryIds: 9,
  traces: 10,
  bitmaps: 11,
  packedBitmaps: 12,
  vtables: 12,
  /** From here on, Clang clears the top four bits of the hashes that it looks for. */
  shortHashes: 13,
} as const;
