// `perf record` writes a file, or a stream for a pipe, in which the rest of the header comes as records:
//
//   file    "PERFILE2" size entry_size events_place data_place unused feature_bits ... record* feature_place*
//   stream  "PERFILE2" 16 record*

import { type ByteSource, Cursor, FormatError } from "../../base/cursor.js";
import type { Libraries } from "../../base/libraries.js";
import type { FilePart } from "../../binary/object-file.js";
import type { Recording } from "../../model/recording.js";
import { FIELD } from "./events.js";
import { FEATURE, RECORD_HEADER_BYTES, RecordReader, sizeOfRecord } from "./records.js";

const MAGIC = "PERFILE2";
const SWAPPED_MAGIC = "2ELIFREP";
const STREAM_HEADER_BYTES = 16;
const FILE_HEADER_BYTES = 104;
const PLACE_BYTES = 16;

export function isPerfData(start: Buffer): boolean {
  return [MAGIC, SWAPPED_MAGIC].includes(start.toString("latin1", 0, MAGIC.length));
}

/**
 * Streams a recording to its listener. `file` is the same bytes, if they can be read out of order. Returns why the
 * rest could not be read, if that is so, and throws a FormatError if nothing can.
 */
export function readPerfData(
  source: ByteSource,
  file: FilePart | undefined,
  recording: Recording,
  libraries: Libraries,
): FormatError | undefined {
  const cursor = new Cursor();
  cursor.open(source);
  cursor.require(STREAM_HEADER_BYTES);
  cursor.littleEndian = cursor.bytes[cursor.take(MAGIC.length)] === MAGIC.charCodeAt(0);
  const reader = new RecordReader(recording, cursor.littleEndian, libraries);
  const isStream = cursor.i64() === STREAM_HEADER_BYTES;
  const size = isStream ? Number.POSITIVE_INFINITY : readHeader(cursor, file, reader);
  const faults = [
    // A perf that is killed leaves the size at 0.
    faultIn(() => readRecords(cursor, size || Number.POSITIVE_INFINITY, reader)),
    faultIn(() => reader.finish()),
  ];
  for (const { name, fields } of reader.table.events) {
    recording.events.push(name);
    recording.hasStackCopies ||= (fields & FIELD.stackUser) !== 0;
  }
  return faults[0] ?? faults[1];
}

function faultIn(read: () => void): FormatError | undefined {
  try {
    read();
    return undefined;
  } catch (error) {
    if (error instanceof FormatError) return error;
    throw error;
  }
}

/** Leaves the cursor at the records, and returns their size. */
function readHeader(cursor: Cursor, file: FilePart | undefined, reader: RecordReader): number {
  const place = (from: Cursor): [offset: number, size: number] => [from.i64(), from.i64()];
  cursor.require(FILE_HEADER_BYTES - STREAM_HEADER_BYTES);
  const entrySize = cursor.i64();
  const [[eventsStart, eventsSize], [dataStart, dataSize]] = [place(cursor), place(cursor), place(cursor)];
  const features = Number(BigInt.asUintN(32, cursor.u64()));
  if (entrySize <= PLACE_BYTES || dataSize < 0) throw cursor.damaged("its header has impossible sizes");
  if (features & (1 << FEATURE.folder))
    throw new FormatError(
      "foreign",
      "it is part of a recording made with --threads, which 'perf inject -i FOLDER -o FILE' joins",
    );
  cursor.seek(0).require(Math.max(dataStart, FILE_HEADER_BYTES));
  const front = cursor.bytes.subarray(0, cursor.seek(dataStart).position);
  const partOf = (offset: number, size: number): Cursor => {
    const isInFront = offset >= 0 && size >= 0 && offset + size <= front.length;
    if (!isInFront && !file) throw cursor.damaged("its events come after its records, so it must be read from a file");
    return Cursor.over(
      isInFront || !file ? front.subarray(offset, offset + size) : file.read(offset, size),
      cursor.littleEndian,
    );
  };
  const entries = partOf(eventsStart, eventsSize);
  for (let end = entrySize; end <= entries.end; end += entrySize) {
    const event = reader.table.read(entries.seek(end - entrySize));
    reader.table.readIds(partOf(...place(entries.seek(end - PLACE_BYTES))), event);
  }
  const feature = (bit: number): Cursor => {
    const earlier = [...(features & ((1 << bit) - 1)).toString(2)].filter((digit) => digit === "1").length;
    return partOf(...place(partOf(dataStart + dataSize + earlier * PLACE_BYTES, PLACE_BYTES)));
  };
  // The features come last, and the samples of a file that lacks its end are still of use.
  if (file && dataSize > 0) {
    if (features & (1 << FEATURE.buildIds)) faultIn(() => reader.readBuildIds(feature(FEATURE.buildIds)));
    if (features & (1 << FEATURE.eventNames)) faultIn(() => reader.table.readNames(feature(FEATURE.eventNames)));
  }
  return dataSize;
}

function readRecords(cursor: Cursor, size: number, reader: RecordReader): void {
  for (let left = size; left > 0; ) {
    if (left === Number.POSITIVE_INFINITY && !cursor.load(1)) return;
    cursor.require(RECORD_HEADER_BYTES);
    const recordSize = sizeOfRecord(cursor);
    cursor.require(recordSize);
    cursor.end = cursor.position + recordSize;
    let skipped = reader.read(cursor);
    cursor.position = cursor.end;
    left -= recordSize + skipped;
    while (skipped > 0) {
      cursor.require(1);
      const step = Math.min(skipped, cursor.remaining);
      cursor.take(step);
      skipped -= step;
    }
  }
}
