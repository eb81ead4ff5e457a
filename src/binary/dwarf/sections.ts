import { Cursor, FormatError } from "../../base/cursor.js";
import type { Libraries } from "../../base/libraries.js";
import { MAX_BUFFERED_BYTES } from "../../base/limits.js";
import { entryIn } from "../../base/maps.js";
import { inflate } from "../../base/zlib.js";
import type { ElfFile, ElfSection } from "../elf.js";

const SHF_COMPRESSED = 0x800;
const ELFCOMPRESS_ZLIB = 1;
const ELFCOMPRESS_ZSTD = 2;
/** `ZLIB`, then the size in big-endian order. */
const GNU_HEADER_BYTES = 12;

/** What follows `.debug_`. */
export type SectionName =
  "info" | "abbrev" | "str" | "line" | "line_str" | "str_offsets" | "addr" | "ranges" | "rnglists" | "cu_index";

/** Gives the one cursor of a section, which is empty if there is no such section. */
export type DebugSections = (name: SectionName) => Cursor;

export function hasDebugInfo(elf: ElfFile): boolean {
  return Boolean(elf.section(".debug_info")?.size || elf.section(".zdebug_info"));
}

/** Each section is read and unpacked when it is first needed. `isSplit` picks those of a `.dwo` or `.dwp` file. */
export function debugSectionsOf(elf: ElfFile, libraries: Libraries, isSplit = false): DebugSections {
  const cursors = new Map<SectionName, Cursor>();
  const bytesOf = (name: SectionName): Buffer => {
    const ending = `debug_${name}${isSplit && name !== "cu_index" ? ".dwo" : ""}`;
    // GCC gives each type unit of a split file a section of its own, under the same name.
    const parts = elf.sections
      .filter((section) => section.hasBytes && (section.name === `.${ending}` || section.name === `.z${ending}`))
      .map((section) => unpacked(elf, section, libraries));
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  };
  return (name) => entryIn(cursors, name, () => Cursor.over(bytesOf(name), elf.littleEndian));
}

function unpacked(elf: ElfFile, section: ElfSection, libraries: Libraries): Buffer {
  const bytes = elf.bytesOf(section);
  const isGnu = section.name.startsWith(".z");
  if (!isGnu && (section.flags & SHF_COMPRESSED) === 0) return bytes;
  const header = Cursor.over(bytes, !isGnu && elf.littleEndian);
  const method = isGnu ? ELFCOMPRESS_ZLIB : header.u32();
  const size = isGnu || elf.isWide ? header.seek(isGnu ? 4 : 8).i64() : header.u32();
  if (method !== ELFCOMPRESS_ZLIB && method !== ELFCOMPRESS_ZSTD)
    throw new FormatError("version", `${section.name} is compressed by method ${method}, which is not zlib or zstd`);
  if (size < 0 || size > MAX_BUFFERED_BYTES)
    throw new FormatError("damaged", `${section.name} unpacks to more than the limit of ${MAX_BUFFERED_BYTES} bytes`);
  const packed = bytes.subarray(isGnu ? GNU_HEADER_BYTES : elf.isWide ? 24 : 12);
  const whole = method === ELFCOMPRESS_ZLIB ? inflate(packed, size) : unzstd(packed, size, libraries);
  if (whole?.length !== size) throw new FormatError("damaged", `${section.name} cannot be unpacked`);
  return whole;
}

/** A linker that packs in parallel writes several frames. */
function unzstd(packed: Buffer, size: number, libraries: Libraries): Buffer | undefined {
  const whole = Buffer.allocUnsafe(size);
  let filled = 0;
  const stream = new (libraries.zstd().Decompress)((piece) => {
    whole.set(piece, filled);
    filled += piece.length;
  });
  try {
    stream.push(packed, true);
  } catch {
    return undefined;
  }
  return whole.subarray(0, filled);
}
