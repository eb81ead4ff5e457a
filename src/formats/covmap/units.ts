// The __llvm_covmap section: for each translation unit, a header and the names of its files.

import { FormatError } from "../../base/cursor.js";
import { md5Key } from "../../base/md5.js";
import { decodeText } from "../../base/text.js";
import { inflate } from "../../base/zlib.js";
import { Fields } from "../../binary/object-file.js";
import { damagedMapping, NumberReader } from "./numbers.js";

const HEADER_BYTES = 16;
/** Versions as the documentation numbers them. The file holds one less. */
const OLDEST_VERSION = 4;
const RELATIVE_NAMES_VERSION = 6;
const NEWEST_VERSION = 7;
const MOST_NAME_BYTES = 1 << 26;

export interface TranslationUnit {
  /** Where the compiler ran, from LLVM 13 on. It may be relative, under `-fcoverage-compilation-dir`. */
  directory: string | undefined;
  /** As the compiler spelled them. If there is a directory, it is the first, and relative names start from it. */
  filenames: string[];
}

export function unitKey(low: number, high: number): string {
  return `${low} ${high}`;
}

/** By the hash with which functions refer to them. Those that are not yet in `known` are added to it. */
export function readUnits(
  section: Buffer,
  littleEndian: boolean,
  known: Map<string, TranslationUnit>,
): Map<string, TranslationUnit> {
  const fields = new Fields(section, littleEndian);
  const units = new Map<string, TranslationUnit>();
  const hash = new Int32Array(2);
  // NRecords FilenamesSize CoverageSize Version filenames, aligned to 8 bytes
  for (let at = 0; at + HEADER_BYTES <= section.length; at = Math.ceil(at / 8) * 8) {
    const size = fields.u32(at + 4);
    // Incremental linkers leave gaps.
    if (size === 0 && fields.u32(at) === 0) {
      at += 8;
      continue;
    }
    const version = fields.u32(at + 12) + 1;
    if (version < OLDEST_VERSION || version > NEWEST_VERSION) {
      throw new FormatError(
        "version",
        `its coverage mapping is version ${version}, and this Arcwise reads ${OLDEST_VERSION} to ${NEWEST_VERSION} (LLVM 11 to 22)`,
      );
    }
    const start = at + HEADER_BYTES;
    at = start + size;
    if (at > section.length) throw damagedMapping("a list of file names runs past its section");
    md5Key(section, start, at, hash);
    const key = unitKey(hash[0], hash[1]);
    const filenames = known.get(key)?.filenames ?? readFilenames(section.subarray(start, at));
    const unit = { directory: version >= RELATIVE_NAMES_VERSION ? filenames[0] : undefined, filenames };
    units.set(key, unit);
    known.set(key, unit);
  }
  return units;
}

// count uncompressed-size compressed-size (size name)*
function readFilenames(bytes: Buffer): string[] {
  const numbers = new NumberReader();
  numbers.open(bytes, 0, bytes.length);
  const count = numbers.next();
  const size = numbers.next() >>> 0;
  const packedSize = numbers.count(1);
  if (packedSize > 0) {
    const unpacked = inflate(bytes.subarray(numbers.at, numbers.at + packedSize), Math.min(size, MOST_NAME_BYTES));
    if (!unpacked)
      throw damagedMapping(`its file names do not unpack, or not within the limit of ${MOST_NAME_BYTES} bytes`);
    numbers.open(unpacked, 0, unpacked.length);
  }
  const filenames: string[] = [];
  while (filenames.length < count) {
    const length = numbers.count(1);
    filenames.push(decodeText(numbers.bytes, numbers.at, numbers.at + length));
    numbers.at += length;
  }
  return filenames;
}
