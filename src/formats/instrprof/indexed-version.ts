// Clang reads any indexed version up to its own, but takes the version to say how its front end
// hashed and counted. So the right one is old enough for the oldest compiler that writes the inputs'
// raw version, and new enough to mean the same. The raw version says which, with one exception:
// LLVM 19 to 22 all write raw version 10, and only Clang 22 shortens its hashes to 60 bits.

import { INDEXED_SINCE } from "./indexed-format.js";
import { RAW_SINCE } from "./raw-header.js";
import { type ProfilePart, type RecordTable, TRAIT } from "./records.js";
import { sitesOf, VTABLES } from "./value-profile.js";

/** LLVM 6 to 10. Only the front end's hashes changed before version 7. */
const EARLY_VERSION = 5;
/** A small function's hash is its statements' codes, six bits each. A larger one's is an MD5. */
const CODE_BITS = 6n;
const HIGHEST_CODE = 32n;

/** The indexed version that holds all of a part, for the compiler that made it. Clang 22 may need a later one. */
export function indexedVersionFor(part: ProfilePart): number {
  const { format, version, traits, table } = part;
  if (format === "indexed") return Math.max(version, INDEXED_SINCE.summary);
  if (format === "raw" && version >= RAW_SINCE.bitmaps)
    return version === RAW_SINCE.bitmaps ? INDEXED_SINCE.bitmaps : INDEXED_SINCE.packedBitmaps;
  if (table.bitmapLength.some((length) => length > 0)) return INDEXED_SINCE.packedBitmaps;
  if ([...part.values.values()].some((values) => sitesOf(values, VTABLES).length > 0)) return INDEXED_SINCE.vtables;
  if (traits & TRAIT.temporal) return INDEXED_SINCE.traces;
  const isEarly = format === "raw" && version <= RAW_SINCE.padding && (version < RAW_SINCE.padding || traits !== 0);
  return isEarly ? EARLY_VERSION : INDEXED_SINCE.logicalOperatorCounters;
}

/**
 * How many of the front end's hashes are an MD5 with its top four bits clear, or 0 if any has one set.
 * Before Clang 22, each had one chance in 16 of that.
 */
export function countShortHashes({ keys, length }: RecordTable): number {
  const short = new Set<bigint>();
  for (let record = 0; record < length; record++) {
    const high = keys[4 * record + 3];
    if (high >>> 28 !== 0) return 0;
    const hash = (BigInt(high) << 32n) | BigInt(keys[4 * record + 2] >>> 0);
    if (high >>> 16 !== 0 && !isMadeOfCodes(hash)) short.add(hash);
  }
  return short.size;
}

function isMadeOfCodes(hash: bigint): boolean {
  for (let rest = hash; rest > 0n; rest >>= CODE_BITS) {
    const code = BigInt.asUintN(Number(CODE_BITS), rest);
    if (code === 0n || code > HIGHEST_CODE) return false;
  }
  return true;
}
