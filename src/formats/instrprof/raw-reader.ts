import { type Cursor, FormatError } from "../../base/cursor.js";
import { compareUint64, MAX_UINT64, uint64At } from "../../base/uint64.js";
import type { Correlation } from "./correlation.js";
import { highAt, lowAt, paddedTo8 } from "./fields.js";
import { namesIn, SymbolNames } from "./names.js";
import { type RawHeader, readRawHeader } from "./raw-header.js";
import { functionFinder, type RawLayout, readLayout, TIMESTAMP_BYTES, vtableFinder } from "./raw-layout.js";
import { type ProfilePart, type RecordTable, TRAIT, type Trace } from "./records.js";
import { INDIRECT_CALLS, readValueProfile, sitesOf, type ValueProfile, VTABLES } from "./value-profile.js";

const HOST_IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
const BINARIES_REMEMBERED = 16;

/** What all runs of one binary have in common. */
interface KnownBinary extends RawLayout {
  /** The fields of the header that the layout depends on. */
  shape: string;
  recordBytes: Buffer;
  namesBytes: Buffer;
}

/** Reads raw profiles. Those of one binary get the very same table, so that only their counters need adding. */
export class RawReader {
  private known: KnownBinary[] = [];
  private readonly names = new SymbolNames();

  constructor(
    private readonly cursor: Cursor,
    private readonly correlation: Correlation | undefined,
  ) {}

  /** The next profile in the file, if there is one. It holds until the cursor opens another file. */
  next(): ProfilePart | undefined {
    const { cursor } = this;
    while (cursor.remaining > 0 && cursor.bytes[cursor.position] === 0) cursor.position++;
    if (cursor.remaining === 0) return undefined;
    const header = readRawHeader(cursor);
    const section = (size: number, padding = 0): number => {
      cursor.require(size + padding);
      return cursor.take(size + padding);
    };
    const padded = (size: number): number => section(paddedTo8(size));
    const records = section(header.records * header.recordBytes, header.paddingBeforeCounters);
    const counters = section(header.counters * header.counterBytes, header.paddingAfterCounters);
    const bitmap = section(header.bitmapBytes, header.paddingAfterBitmap);
    const names = padded(header.namesBytes);
    const vtables = section(header.vtables * header.vtableBytes);
    const vtableNamesStart = padded(header.vtableNamesBytes);
    const correlation = header.records === 0 && header.counters > 0 ? this.correlation : undefined;
    if (header.records === 0 && header.counters > 0 && !correlation)
      throw new FormatError(
        "foreign",
        "it has only counters, as under -profile-correlate, and needs 'llvm-profdata merge --debug-info PROGRAM' or '--binary-file PROGRAM'",
      );

    const binary: RawLayout = correlation
      ? { table: correlation.tableFor(header), withValues: [], skew: 0 }
      : this.binaryOf(header, records, names);
    const vtableNames = namesIn(Buffer.from(this.slice(vtableNamesStart, header.vtableNamesBytes)));
    for (const name of vtableNames) this.names.add(name);
    const traces = header.traits & TRAIT.temporal ? this.readTraces(header, binary.table, counters + binary.skew) : [];
    return {
      format: "raw",
      version: header.version,
      traits: header.traits & ~TRAIT.correlated,
      claimsFrontEnd: false,
      table: binary.table,
      counters: this.readCounters(header, counters, binary.skew),
      bitmap: this.slice(bitmap, header.bitmapBytes),
      values: this.readValues(header, binary, records, vtables),
      names: correlation?.names ?? this.names,
      vtableNames,
      binaryIds: header.binaryIds,
      traces,
      tracesSeen: traces.length,
    };
  }

  private slice(start: number, length: number): Buffer {
    return this.cursor.bytes.subarray(start, start + length);
  }

  /** Records that hold addresses differ from run to run, and must be decoded to be recognised. */
  private binaryOf(header: RawHeader, records: number, namesStart: number): KnownBinary {
    const { version, traits, littleEndian, counters, bitmapBytes, countersDelta, bitmapDelta } = header;
    const shape = [version, traits, littleEndian, counters, bitmapBytes, countersDelta, bitmapDelta].join();
    const recordBytes = this.slice(records, header.records * header.recordBytes);
    const namesBytes = this.slice(namesStart, header.namesBytes);
    const alike = this.known.filter((binary) => binary.namesBytes.equals(namesBytes));
    const same = alike.find((binary) => binary.shape === shape && binary.recordBytes.equals(recordBytes));
    if (same) return same;
    const layout = readLayout(this.cursor, header, records);
    const moved = alike.find(({ table }) => table.equals(layout.table));
    if (moved) return { ...moved, withValues: layout.withValues, skew: layout.skew };
    const binary: KnownBinary = {
      ...layout,
      shape,
      recordBytes: Buffer.from(recordBytes),
      namesBytes: Buffer.from(namesBytes),
    };
    this.names.addSection(binary.namesBytes);
    this.known = [binary, ...this.known.slice(0, BINARIES_REMEMBERED - 1)];
    return binary;
  }

  private readCounters(header: RawHeader, section: number, skew: number): Int32Array {
    const { counterBytes, littleEndian } = header;
    const count = header.counters - Math.sign(skew);
    const start = section + skew;
    const { cursor } = this;
    const { bytes } = cursor;
    if (counterBytes === 8 && littleEndian && HOST_IS_LITTLE_ENDIAN && (bytes.byteOffset + start) % 4 === 0)
      return new Int32Array(bytes.buffer, bytes.byteOffset + start, 2 * count);
    const counters = new Int32Array(2 * count);
    for (let index = 0; index < count; index++) {
      // A single byte is cleared when its block runs.
      if (counterBytes === 1) counters[2 * index] = bytes[start + index] === 0 ? 1 : 0;
      else {
        counters[2 * index] = lowAt(cursor, start + 8 * index);
        counters[2 * index + 1] = highAt(cursor, start + 8 * index);
      }
    }
    return counters;
  }

  private readValues(
    header: RawHeader,
    { withValues }: RawLayout,
    records: number,
    vtables: number,
  ): Map<number, ValueProfile> {
    const { cursor } = this;
    const values = new Map<number, ValueProfile>();
    if (withValues.length === 0) return values;
    const keyOfFunction = functionFinder(cursor, header, records);
    const keyOfVtable = vtableFinder(cursor, header, vtables);
    for (const record of withValues) {
      cursor.require(8);
      cursor.require(cursor.view.getUint32(cursor.position, cursor.littleEndian));
      const profile = readValueProfile(cursor) ?? [];
      for (const site of sitesOf(profile, INDIRECT_CALLS))
        for (const seen of site) seen.value = keyOfFunction(seen.value);
      for (const site of sitesOf(profile, VTABLES)) for (const seen of site) seen.value = keyOfVtable(seen.value);
      values.set(record, profile);
    }
    return values;
  }

  private readTraces(header: RawHeader, table: RecordTable, counters: number): Trace[] {
    const { view, littleEndian } = this.cursor;
    const calls = Array.from({ length: table.length }, (_, record) => ({
      time: view.getBigUint64(
        counters + table.firstCounter[record] * header.counterBytes - TIMESTAMP_BYTES,
        littleEndian,
      ),
      key: uint64At(table.keys, 4 * record),
    }))
      .filter(({ time }) => time !== 0n && time !== MAX_UINT64)
      .sort((left, right) => compareUint64(left.time, right.time) || compareUint64(left.key, right.key));
    return calls.length > 0 ? [{ weight: 1n, functions: calls.map(({ key }) => key) }] : [];
  }
}
