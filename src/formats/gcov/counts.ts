import { type ByteSource, Cursor, type FormatError } from "../../base/cursor.js";
import { FIRST_LENGTH, grown } from "../../base/grown.js";
import { mix } from "../../base/hash.js";
import { COUNTS_MAGIC, type Header, RECORD_HEADER_BYTES, readHeader, SINCE, TAG_FUNCTION } from "./header.js";
import type { FunctionNotes } from "./notes.js";

export const TAG_ARC_COUNTERS = 0x01a10000;
export const TAG_CONDITION_COUNTERS = 0x01b10000;
export const TAG_PATH_COUNTERS = 0x01b30000;
export const TAG_LAST_COUNTERS = 0x01ff0000;
export const TAG_OBJECT_SUMMARY: number = 0xa1000000 | 0;
export const TAG_PROGRAM_SUMMARY: number = 0xa3000000 | 0;
export const COUNTER_BYTES = 8;

/** Counters that the file leaves out, because they are all zero or were never there. */
export const ALL_ZERO = -1;

/**
 * What the runs of one object counted: a .gcda file, with an index of its functions. Records and
 * counters go by their offsets in it, and offset 0 means none. It serves any number of files in turn.
 */
export class Counts {
  readonly cursor: Cursor = new Cursor();
  runs = 0;
  /** Before GCC 9, each program that held the object left a summary. */
  programs = 0;
  functions = 0;
  /** Empty records, for functions whose counts are in another object. */
  placeholders = 0;
  /** Whether every counter was left out for being zero. */
  isIdle = true;
  /** Whether the file has an end mark. The Linux kernel and some embedded runtimes write none. */
  isClosed = false;
  /** Why the records stop before they should. */
  fault: FormatError | undefined = undefined;
  private release = 0;
  private lengthUnit = 0;
  /** Where the whole records end. */
  private end = 0;
  private records = new Int32Array(FIRST_LENGTH);
  /** The functions' records, hashed by ident. */
  private table = new Int32Array(FIRST_LENGTH);
  private mask = 0;

  /** Throws a FormatError if the header is unusable. */
  open(source: ByteSource): Header {
    const { cursor } = this;
    cursor.open(source);
    cursor.load(Number.POSITIVE_INFINITY);
    const header = readHeader(cursor, COUNTS_MAGIC);
    this.release = header.version.release;
    this.lengthUnit = header.lengthUnit;
    this.runs = this.programs = this.functions = this.placeholders = 0;
    this.isClosed = false;
    this.isIdle = true;
    this.fault = undefined;
    while (cursor.remaining > 0 && this.readRecord());
    this.end = cursor.position;
    this.index();
    return header;
  }

  /** The record of the function with this ident. */
  recordOf(ident: number): number {
    let place = mix(0, ident) & this.mask;
    while (this.table[place] !== 0 && this.word(this.table[place] + RECORD_HEADER_BYTES) !== ident)
      place = (place + 1) & this.mask;
    return this.table[place];
  }

  /** Whether a record comes from the same code as the notes. */
  fits(record: number, fn: FunctionNotes): boolean {
    const fields = record + RECORD_HEADER_BYTES;
    if (this.word(fields + 4) !== fn.lineChecksum) return false;
    if (this.release >= SINCE.graphChecksum && this.word(fields + 8) !== fn.graphChecksum) return false;
    if (this.counterCount(this.counterRecord(record, TAG_ARC_COUNTERS)) !== fn.counters) return false;
    const conditions = fn.decisions === undefined ? 0 : this.counterRecord(record, TAG_CONDITION_COUNTERS);
    return conditions === 0 || this.counterCount(conditions) === 2 * (fn.decisions?.length ?? 0);
  }

  /** Whether the file stops between a function's record and its counters. */
  stopsAfter(record: number): boolean {
    return !this.isClosed && record + RECORD_HEADER_BYTES + this.storedSize(record) === this.end;
  }

  /** Finds one kind of a function's counters. */
  counterRecord(record: number, tag: number): number {
    let at = record;
    do at += RECORD_HEADER_BYTES + this.storedSize(at);
    while (at < this.end && this.word(at) !== tag && this.word(at) !== TAG_FUNCTION);
    return at < this.end && this.word(at) === tag ? at : 0;
  }

  counterCount(counterRecord: number): number {
    return counterRecord === 0 ? 0 : (Math.abs(this.word(counterRecord + 4)) * this.lengthUnit) / COUNTER_BYTES;
  }

  firstCounter(counterRecord: number): number {
    return counterRecord === 0 || this.word(counterRecord + 4) <= 0 ? ALL_ZERO : counterRecord + RECORD_HEADER_BYTES;
  }

  /** For counters that are bit sets; `bit` runs on from one counter into the next. */
  bit(firstCounter: number, bit: number): number {
    return firstCounter === ALL_ZERO ? 0 : (this.word(firstCounter + (bit >>> 5) * 4) >>> (bit & 31)) & 1;
  }

  private word(offset: number): number {
    return this.cursor.view.getInt32(offset, this.cursor.littleEndian);
  }

  /** Counters that are all zero have a negative length, and take no room. */
  private storedSize(record: number): number {
    return Math.max(this.word(record + 4), 0) * this.lengthUnit;
  }

  /** Returns whether there may be more. */
  private readRecord(): boolean {
    const { cursor } = this;
    const record = cursor.position;
    if (cursor.remaining < RECORD_HEADER_BYTES || this.word(record) === 0) return this.stop(RECORD_HEADER_BYTES);
    const tag = this.word(record);
    const size = RECORD_HEADER_BYTES + this.storedSize(record);
    if (size > cursor.remaining) return this.stop(size);
    if (
      this.word(record + 4) < 0 &&
      (tag < TAG_ARC_COUNTERS || tag > TAG_LAST_COUNTERS || this.release < SINCE.zeroCountersOmitted)
    ) {
      return this.refuse("a record has a negative length");
    }
    if (tag === TAG_FUNCTION) {
      // ident lineno_checksum [cfg_checksum]; old LLVM adds the name
      if (size === RECORD_HEADER_BYTES) this.placeholders++;
      else if (size < RECORD_HEADER_BYTES + (this.release >= SINCE.graphChecksum ? 12 : 8))
        return this.refuse("a function's record is too short");
      else this.addFunction(record);
    } else if (tag === TAG_OBJECT_SUMMARY || tag === TAG_PROGRAM_SUMMARY) this.readSummary(tag, record, size);
    if (size > RECORD_HEADER_BYTES && tag >= TAG_ARC_COUNTERS && tag <= TAG_LAST_COUNTERS) this.isIdle = false;
    cursor.position += size;
    return true;
  }

  private stop(needed: number): false {
    // A runtime that overwrites a longer file leaves the old tail behind its end mark.
    this.isClosed = this.cursor.remaining >= 4 && this.word(this.cursor.position) === 0;
    if (!this.isClosed) this.fault = this.cursor.truncated(needed);
    return false;
  }

  private refuse(cause: string): false {
    this.fault = this.cursor.damaged(cause);
    return false;
  }

  private addFunction(record: number): void {
    if (this.functions === this.records.length) this.records = grown(this.records, 0);
    this.records[this.functions++] = record;
  }

  // runs sum_max, or before GCC 9: checksum num runs …
  private readSummary(tag: number, record: number, size: number): void {
    if (tag === TAG_PROGRAM_SUMMARY) this.programs++;
    const field = RECORD_HEADER_BYTES + (this.release >= SINCE.workingDirectory ? 0 : 8);
    if (size < field + 4) return;
    // An object summary has the total; program summaries each have their share.
    this.runs = (this.word(record + field) >>> 0) + (tag === TAG_PROGRAM_SUMMARY && this.programs > 1 ? this.runs : 0);
  }

  private index(): void {
    const length = 4 << (31 - Math.clz32(this.functions | 1));
    if (length > this.table.length) this.table = new Int32Array(length);
    else this.table.fill(0, 0, length);
    this.mask = length - 1;
    for (let index = 0; index < this.functions; index++) this.enter(this.records[index]);
  }

  private enter(record: number): void {
    let place = mix(0, this.word(record + RECORD_HEADER_BYTES)) & this.mask;
    while (this.table[place] !== 0) place = (place + 1) & this.mask;
    this.table[place] = record;
  }
}
