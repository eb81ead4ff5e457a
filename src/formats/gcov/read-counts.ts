import { type Cursor, FormatError } from "../../base/cursor.js";
import { COUNTS_MAGIC, type GcovVersion, type Header, readHeader, SINCE, TAG_FUNCTION } from "./header.js";

const TAG_FIRST_COUNTER = 0x01a10000;
const TAG_ARC_COUNTERS = TAG_FIRST_COUNTER;
const TAG_CONDITION_COUNTERS = 0x01b10000;
const TAG_PATH_COUNTERS = 0x01b30000;
const TAG_LAST_COUNTER = 0x01ff0000;
const TAG_OBJECT_SUMMARY = 0xa1000000;
const TAG_PROGRAM_SUMMARY = 0xa3000000;
const COUNTER_BYTES = 8;

/** What the runs of one object counted. */
export interface Counts {
  cursor: Cursor;
  version: GcovVersion;
  stamp: number;
  runs: number;
  /** Before GCC 9, each program that held the object left a summary. */
  programs: number;
  functions: FunctionCounts[];
  /** Empty records, for functions whose counts are in another object. */
  placeholders: number;
  /** Whether the file has an end mark. The Linux kernel and some embedded runtimes write none. */
  closed: boolean;
  /** Why the records stop before they should. */
  fault: FormatError | undefined;
}

export interface FunctionCounts {
  ident: number;
  lineChecksum: number;
  graphChecksum: number;
  arcs: Counters | undefined;
  conditions: Counters | undefined;
  paths: Counters | undefined;
}

/** A run of 64-bit counters, left in the file. */
export interface Counters {
  /** `ALL_ZERO` if the file leaves them out. */
  offset: number;
  length: number;
}

export const ALL_ZERO = -1;

/** Reads a .gcda file. Throws a FormatError if even its header is unusable. */
export function readCounts(bytes: Buffer): Counts {
  const header = readHeader(bytes, COUNTS_MAGIC);
  const { cursor, version, stamp } = header;
  const counts: Counts = {
    cursor,
    version,
    stamp,
    runs: 0,
    programs: 0,
    functions: [],
    placeholders: 0,
    closed: false,
    fault: undefined,
  };
  try {
    readRecords(header, counts);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    counts.fault = error;
  }
  return counts;
}

function readRecords({ cursor, version, lengthUnit }: Header, counts: Counts): void {
  const size = cursor.end;
  let fn: FunctionCounts | undefined;
  while (cursor.remaining > 0) {
    const tag = cursor.u32();
    if (tag === 0) {
      // A runtime that overwrites a longer file leaves the old tail behind this mark.
      counts.closed = true;
      return;
    }
    const declared = cursor.u32();
    const isCounter = tag >= TAG_FIRST_COUNTER && tag <= TAG_LAST_COUNTER;
    const omitted = isCounter && (declared | 0) < 0 && version.release >= SINCE.zeroCountersOmitted;
    const length = (omitted ? -(declared | 0) : declared) * lengthUnit;
    const start = cursor.take(omitted ? 0 : length);
    const next = cursor.position;
    cursor.select(start, next);
    if (isCounter) {
      if (fn) attachCounters(fn, tag, { offset: omitted ? ALL_ZERO : start, length: length / COUNTER_BYTES });
    } else if (tag === TAG_FUNCTION) {
      fn = length === 0 ? undefined : readFunction(cursor, version);
      if (fn) counts.functions.push(fn);
      else counts.placeholders++;
    } else readSummary(tag, counts);
    cursor.select(next, size);
  }
}

// ident lineno_checksum [cfg_checksum]; old LLVM adds the name
function readFunction(cursor: Cursor, version: GcovVersion): FunctionCounts {
  return {
    ident: cursor.u32() | 0,
    lineChecksum: cursor.u32() | 0,
    graphChecksum: version.release >= SINCE.graphChecksum ? cursor.u32() | 0 : 0,
    arcs: undefined,
    conditions: undefined,
    paths: undefined,
  };
}

function attachCounters(fn: FunctionCounts, tag: number, counters: Counters): void {
  if (tag === TAG_ARC_COUNTERS) fn.arcs = counters;
  else if (tag === TAG_CONDITION_COUNTERS) fn.conditions = counters;
  else if (tag === TAG_PATH_COUNTERS) fn.paths = counters;
}

// runs sum_max, or before GCC 9: checksum num runs …
function readSummary(tag: number, counts: Counts): void {
  const { cursor } = counts;
  if (tag !== TAG_OBJECT_SUMMARY && tag !== TAG_PROGRAM_SUMMARY) return;
  if (tag === TAG_PROGRAM_SUMMARY) counts.programs++;
  const runsOffset = counts.version.release >= SINCE.workingDirectory ? 0 : 8;
  if (cursor.remaining < runsOffset + 4) return;
  cursor.take(runsOffset);
  const runs = cursor.u32();
  // An object summary has the total; program summaries each have their share.
  counts.runs = tag === TAG_PROGRAM_SUMMARY && counts.programs > 1 ? counts.runs + runs : runs;
}

/** Signed, as gcov reads it, and rounded if it is past 2^53. The low word comes first in either byte order. */
export function counterAt({ view, littleEndian }: Cursor, offset: number): number {
  return view.getInt32(offset + 4, littleEndian) * 2 ** 32 + view.getUint32(offset, littleEndian);
}

/** For counters that are bit sets. */
export function counterBit({ view, littleEndian }: Cursor, counters: Counters, index: number, bit: number): number {
  if (counters.offset === ALL_ZERO) return 0;
  return (view.getUint32(counters.offset + index * COUNTER_BYTES + (bit >> 5) * 4, littleEndian) >>> (bit & 31)) & 1;
}
