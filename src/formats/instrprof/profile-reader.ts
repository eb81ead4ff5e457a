import { type ByteSource, Cursor, FormatError } from "../../base/cursor.js";
import { decodeTextFile } from "../../base/text-file.js";
import type { Correlation } from "./correlation.js";
import { profileFormatOf } from "./detect.js";
import { readIndexed } from "./indexed-reader.js";
import { RawReader } from "./raw-reader.js";
import type { ProfilePart } from "./records.js";
import { TextReader } from "./text-reader.js";

const TEXT_SIGNATURE_BYTES = 64;

export interface ProfileFile {
  /** None if the file is empty, as a program that is killed leaves it. */
  parts: ProfilePart[];
  /** Why the rest of a raw file could not be read. */
  fault: FormatError | undefined;
}

/** Reads instrumentation profiles of every form, one after another. */
export class ProfileReader {
  private readonly cursor = new Cursor();
  private readonly raw: RawReader;

  /** `correlation` tells the functions of raw profiles that have only counters. */
  constructor(correlation?: Correlation) {
    this.raw = new RawReader(this.cursor, correlation);
  }

  /** The result's counters and bitmaps hold until the next call. Throws a FormatError if nothing can be read. */
  read(source: ByteSource): ProfileFile {
    const { cursor } = this;
    cursor.open(source);
    cursor.load(Number.POSITIVE_INFINITY);
    const bytes = cursor.bytes.subarray(0, cursor.loaded);
    const format = profileFormatOf(bytes);
    if (format === "raw") return this.readRaw();
    if (format === "indexed") return { parts: [readIndexed(cursor)], fault: undefined };
    if (bytes.length === 0) return { parts: [], fault: undefined };
    if (bytes.length < 8 && (bytes[0] === 0x81 || bytes[0] === 0xff)) throw cursor.truncated(8);
    if (/[^\P{Cc}\s]|^\p{Cs}/u.test(decodeTextFile(bytes.subarray(0, TEXT_SIGNATURE_BYTES))))
      throw new FormatError("foreign", "it does not start as an instrumentation profile does");
    return { parts: [new TextReader(bytes).read()], fault: undefined };
  }

  private readRaw(): ProfileFile {
    const parts: ProfilePart[] = [];
    try {
      for (let part = this.raw.next(); part; part = this.raw.next()) parts.push(part);
      return { parts, fault: undefined };
    } catch (error) {
      if (!(error instanceof FormatError) || parts.length === 0) throw error;
      return { parts, fault: error };
    }
  }
}
