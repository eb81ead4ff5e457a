// What every form of LLVM's instrumentation profile holds. A record is one function's counters, MC/DC
// bitmap and profiled values, under the MD5 of its name and a hash of its structure.

import { FIRST_LENGTH, grown } from "../../base/grown.js";
import { decodeText } from "../../base/text.js";
import { uint64At } from "../../base/uint64.js";
import type { SymbolNames } from "./names.js";
import type { ValueProfile } from "./value-profile.js";

/** The upper half of a profile's version says how the program was instrumented. */
export const TRAIT = {
  loopEntries: 0x0080_0000,
  irLevel: 0x0100_0000,
  contextSensitive: 0x0200_0000,
  entryFirst: 0x0400_0000,
  correlated: 0x0800_0000,
  singleByte: 0x1000_0000,
  entryOnly: 0x2000_0000,
  memory: 0x4000_0000,
  temporal: -0x8000_0000,
} as const;

/** Bit 60 of a structural hash marks a record from a second round of instrumentation, after inlining. */
export function marksContext(hashHigh: number): boolean {
  return (hashHigh & (1 << 28)) !== 0;
}

/** Which functions there are, and where each one's counters and bitmap lie. All runs of a binary have the same. */
export class RecordTable {
  length = 0;
  /** Four halves for each record: the name's key, then the structural hash. */
  keys: Int32Array = new Int32Array(4 * FIRST_LENGTH);
  firstCounter: Int32Array = new Int32Array(FIRST_LENGTH);
  counterCount: Int32Array = new Int32Array(FIRST_LENGTH);
  bitmapStart: Int32Array = new Int32Array(FIRST_LENGTH);
  bitmapLength: Int32Array = new Int32Array(FIRST_LENGTH);

  /** Returns the new record. Its key is the four halves at `key` in `keys`. */
  add(
    keys: Int32Array,
    key: number,
    firstCounter: number,
    counterCount: number,
    bitmapStart: number,
    bitmapLength: number,
  ): number {
    const record = this.length++;
    if (record === this.firstCounter.length) this.grow();
    for (let half = 0; half < 4; half++) this.keys[4 * record + half] = keys[key + half];
    this.firstCounter[record] = firstCounter;
    this.counterCount[record] = counterCount;
    this.bitmapStart[record] = bitmapStart;
    this.bitmapLength[record] = bitmapLength;
    return record;
  }

  equals(other: RecordTable): boolean {
    const columns = ["keys", "firstCounter", "counterCount", "bitmapStart", "bitmapLength"] as const;
    const bytesOf = (table: RecordTable, column: (typeof columns)[number]): Buffer =>
      Buffer.from(table[column].buffer, 0, table.length * (column === "keys" ? 16 : 4));
    return columns.every((column) => bytesOf(this, column).equals(bytesOf(other, column)));
  }

  isContextSensitive(record: number): boolean {
    return marksContext(this.keys[4 * record + 3]);
  }

  private grow(): void {
    this.firstCounter = grown(this.firstCounter, 0);
    const { length } = this.firstCounter;
    this.keys = grown(this.keys, 4 * length);
    this.counterCount = grown(this.counterCount, length);
    this.bitmapStart = grown(this.bitmapStart, length);
    this.bitmapLength = grown(this.bitmapLength, length);
  }
}

export interface Records {
  table: RecordTable;
  /** Two halves for each counter. */
  counters: Int32Array;
  bitmap: Uint8Array;
  /** By record, for those that have value sites. */
  values: Map<number, ValueProfile>;
}

/** The functions of one run, in the order of their first calls. */
export interface Trace {
  weight: bigint;
  functions: bigint[];
}

/** A text or indexed profile, or what one binary wrote into a raw one. */
export interface ProfilePart extends Records {
  format: "raw" | "indexed" | "text";
  /** 0 for text. */
  version: number;
  traits: number;
  /** Only text can say outright that it is not IR-level. */
  claimsFrontEnd: boolean;
  names: SymbolNames;
  vtableNames: Uint8Array[];
  /** In lower-case hexadecimal. */
  binaryIds: string[];
  traces: Trace[];
  /** How many traces those were sampled from. */
  tracesSeen: number;
}

/** A record as an object, for work that need not be quick. */
export interface FunctionRecord {
  name: string;
  hash: bigint;
  counters: bigint[];
  bitmap: Uint8Array;
  values: ValueProfile;
}

export function recordAt(records: Records, record: number, name: Uint8Array | undefined): FunctionRecord {
  const { table, bitmap } = records;
  const counters: bigint[] = [];
  for (let index = 0; index < table.counterCount[record]; index++)
    counters.push(uint64At(records.counters, 2 * (table.firstCounter[record] + index)));
  return {
    name: name ? decodeText(name) : "",
    hash: uint64At(table.keys, 4 * record + 2),
    counters,
    bitmap: bitmap.subarray(table.bitmapStart[record], table.bitmapStart[record] + table.bitmapLength[record]),
    values: records.values.get(record) ?? [],
  };
}

export function nameIn({ table, names }: Pick<ProfilePart, "table" | "names">, record: number): Uint8Array | undefined {
  return names.get(table.keys[4 * record], table.keys[4 * record + 1]);
}

/** A sample profile can mark a function as hot or warm, by a first counter of -1 or -2. Its counters then mean nothing. */
export function pseudoCountOf({ table, counters }: Records, record: number): "hot" | "warm" | undefined {
  const first = 2 * table.firstCounter[record];
  if (counters[first + 1] !== -1 || table.counterCount[record] === 0) return undefined;
  return counters[first] === -1 ? "hot" : counters[first] === -2 ? "warm" : undefined;
}

export function hasRun({ table, counters, bitmap }: Records, record: number): boolean {
  const end = 2 * (table.firstCounter[record] + table.counterCount[record]);
  for (let half = 2 * table.firstCounter[record]; half < end; half++) if (counters[half] !== 0) return true;
  for (let byte = 0; byte < table.bitmapLength[record]; byte++)
    if (bitmap[table.bitmapStart[record] + byte] !== 0) return true;
  return false;
}
