import { type Cursor, FormatError } from "../../base/cursor.js";
import { highAt, lowAt, nextSize, nextUint64, readBinaryIds } from "./fields.js";
import { INDEXED_SINCE, NEWEST_INDEXED_VERSION } from "./indexed-format.js";
import { namesIn, SymbolNames } from "./names.js";
import { type ProfilePart, TRAIT, type Trace } from "./records.js";
import { RecordsBuilder } from "./records-builder.js";
import { readValueProfile } from "./value-profile.js";

const MD5 = 0;

/** Reads a whole indexed profile. Its records come in the file's order. */
export function readIndexed(cursor: Cursor): ProfilePart {
  cursor.littleEndian = true;
  cursor.require(16);
  const version = lowAt(cursor, cursor.take(16) + 8) >>> 0;
  const traits = highAt(cursor, 8);
  if (version < 1 || version > NEWEST_INDEXED_VERSION) {
    const known = `this Arcwise reads 1 to ${NEWEST_INDEXED_VERSION} (up to LLVM 22)`;
    throw new FormatError("version", `its indexed profile format is version ${version}, and ${known}`);
  }
  const field = (since = 0): number => (version >= since ? wholeSize(cursor) : 0);
  const _unused = field();
  if (field() !== MD5) throw cursor.damaged("its names are hashed in an unknown way");
  const bucketsAt = field();
  const _memoryAt = field(INDEXED_SINCE.memory);
  const binaryIdsAt = field(INDEXED_SINCE.binaryIds);
  const tracesAt = field(INDEXED_SINCE.traces);
  const vtableNamesAt = field(INDEXED_SINCE.vtables);
  // The summaries follow from the records.
  const summaries = version < INDEXED_SINCE.summary ? 0 : traits & TRAIT.contextSensitive ? 2 : 1;
  for (let left = summaries; left > 0; left--) wholeBytes(cursor, 8 * field() + 24 * field());

  const chainsAt = cursor.position;
  const buckets = wholeSize(seek(cursor, bucketsAt));
  const nameCount = field();
  wholeBytes(cursor, 8 * buckets);
  const names = new SymbolNames();
  cursor.select(chainsAt, Math.max(bucketsAt, chainsAt));
  const { table, counters, bitmap, values } = readChains(cursor, version, nameCount, names);

  const binaryIds = binaryIdsAt > 0 ? readBinaryIds(cursor, wholeSize(seek(cursor, binaryIdsAt))) : [];
  const vtableNames = vtableNamesAt > 0 ? namesIn(wholeBytes(cursor, wholeSize(seek(cursor, vtableNamesAt)))) : [];
  for (const name of vtableNames) names.add(name);
  const temporal = tracesAt > 0 && traits & TRAIT.temporal ? readTraces(seek(cursor, tracesAt)) : undefined;
  return {
    format: "indexed",
    version,
    traits,
    claimsFrontEnd: false,
    table,
    counters,
    bitmap,
    values,
    names,
    vtableNames,
    binaryIds,
    ...(temporal ?? { traces: [], tracesSeen: 0 }),
  };
}

function seek(cursor: Cursor, offset: number): Cursor {
  cursor.position = 0;
  cursor.require(offset);
  cursor.take(offset);
  return cursor;
}

function wholeSize(cursor: Cursor): number {
  cursor.require(8);
  return nextSize(cursor);
}

/** A copy, which outlasts the cursor's file. */
function wholeBytes(cursor: Cursor, length: number): Buffer {
  cursor.require(length);
  return Buffer.from(cursor.bytes.subarray(cursor.take(length), cursor.position));
}

// chain := length:u16 (name-key name-size data-size name record*)*
function readChains(cursor: Cursor, version: number, nameCount: number, names: SymbolNames): RecordsBuilder {
  const records = new RecordsBuilder();
  const key = new Int32Array(4);
  const { end } = cursor;
  for (let left = nameCount, leftInChain = 0; left > 0; left--, leftInChain--) {
    leftInChain ||= cursor.view.getUint16(cursor.take(2), true);
    if (leftInChain === 0) throw cursor.damaged("a chain of its hash table is empty");
    key[0] = cursor.i32();
    key[1] = cursor.i32();
    const nameSize = nextSize(cursor);
    const dataSize = nextSize(cursor);
    names.set(key[0], key[1], Buffer.from(cursor.bytes.subarray(cursor.take(nameSize), cursor.position)));
    for (cursor.select(cursor.take(dataSize), cursor.position); cursor.remaining > 0; )
      readRecord(cursor, version, key, records);
    cursor.end = end;
  }
  return records;
}

// record := hash [count] counter* [count bitmap-byte*] [values], with a 64-bit word even for a byte
function readRecord(cursor: Cursor, version: number, key: Int32Array, records: RecordsBuilder): void {
  const { view } = cursor;
  key[2] = cursor.i32();
  key[3] = cursor.i32();
  const counterCount = version >= INDEXED_SINCE.severalHashes ? nextSize(cursor) : Math.floor(cursor.remaining / 8);
  if (counterCount === 0) throw cursor.damaged("a function has no counters");
  const countersAt = cursor.take(8 * counterCount);
  const bitmapLength = version >= INDEXED_SINCE.bitmaps ? nextSize(cursor) : 0;
  const bitmapAt = cursor.take(8 * bitmapLength);
  const record = records.append(key, 0, counterCount, bitmapLength);
  const { counters, bitmap, table } = records;
  const first = 2 * table.firstCounter[record];
  for (let half = 0; half < 2 * counterCount; half++)
    counters[first + half] = view.getInt32(countersAt + 4 * half, true);
  for (let byte = 0; byte < bitmapLength; byte++)
    bitmap[table.bitmapStart[record] + byte] = cursor.bytes[bitmapAt + 8 * byte];
  const values = version >= INDEXED_SINCE.values ? readValueProfile(cursor) : undefined;
  if (values) records.values.set(record, values);
}

// count seen (weight length name-key*)*
function readTraces(cursor: Cursor): Pick<ProfilePart, "traces" | "tracesSeen"> {
  const count = wholeSize(cursor);
  const tracesSeen = wholeSize(cursor);
  const traces: Trace[] = [];
  while (traces.length < count) {
    cursor.require(16);
    const weight = nextUint64(cursor);
    const length = nextSize(cursor);
    cursor.require(8 * length);
    traces.push({ weight, functions: Array.from({ length }, () => nextUint64(cursor)) });
  }
  return { traces, tracesSeen };
}
