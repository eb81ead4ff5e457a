// What a target without files sends, by `__gcov_filename_to_gcfn` and `__gcov_info_to_gcda`:
//
//   stream := ("gcfn" version length name counts)*     counts are a .gcda file, up to its end mark

import { FormatError } from "../../base/cursor.js";
import { decodeText } from "../../base/text.js";
import { COUNTS_MAGIC, decodeVersion, hasMagic, SINCE, STREAM_MAGIC, stringEnd } from "./header.js";

export interface StreamEntry {
  /** Where the program would have written the counts. */
  name: string;
  start: number;
  end: number;
}

/** The whole entries, and what is wrong with the rest. */
export function splitStream(bytes: Buffer): { entries: StreamEntry[]; fault?: FormatError } {
  const entries: StreamEntry[] = [];
  try {
    for (let at = 0; at < bytes.length; at = entries[entries.length - 1].end) entries.push(entryAt(bytes, at));
    return { entries };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return { entries, fault: error };
  }
}

function entryAt(bytes: Buffer, first: number): StreamEntry {
  const wordAt = (at: number): number => {
    if (at + 4 > bytes.length)
      throw new FormatError("truncated", `it has ${bytes.length} bytes and needs at least ${at + 4}`);
    return bytes[first] === STREAM_MAGIC >>> 24 ? bytes.readInt32BE(at) : bytes.readInt32LE(at);
  };
  const expect = (magic: number, at: number, what: string): void => {
    wordAt(at);
    if (!hasMagic(bytes.subarray(at), magic)) throw new FormatError("damaged", `${what} should start at byte ${at}`);
  };
  expect(STREAM_MAGIC, first, "a file's name");
  const isInBytes = decodeVersion(wordAt(first + 4)).release >= SINCE.lengthsInBytes;
  const unit = isInBytes ? 1 : 4;
  const nameStart = first + 12;
  const start = nameStart + (wordAt(first + 8) >>> 0) * unit;
  expect(COUNTS_MAGIC, start, "a file's counts");
  let at = start + (isInBytes ? 16 : 12);
  while (wordAt(at) !== 0) at += 8 + Math.max(wordAt(at + 4), 0) * unit;
  return { name: decodeText(bytes, nameStart, stringEnd(bytes, nameStart, start - nameStart)), start, end: at + 4 };
}
