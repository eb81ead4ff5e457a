// Writes the new file: all that the old one loaded, the new segments, and then the sections that are not loaded.

import { BinaryWriter } from "../../base/binary-writer.js";
import { FormatError } from "../../base/cursor.js";
import { MAX_BUFFERED_BYTES } from "../../base/limits.js";
import type { ElfSection } from "../../binary/elf.js";
import { type ElfSymbol, STB_LOCAL, symbolsIn } from "../../binary/elf-symbols.js";
import { SHF_ALLOC, SHT_RELA } from "../../binary/relocations.js";
import { type Image, isKeptRelocations } from "../survey/image.js";
import { writeField } from "./assembly.js";
import { alignUp, type NewSegment, SEGMENT_FLAGS, type SegmentTable } from "./segments.js";

const SHT = { bytes: 1, zeros: 8 } as const;
const SHF = { writable: 1, code: 4, infoIsSection: 0x40 } as const;
const FIRST_SPECIAL_SECTION = 0xff00;
const SYMBOL_BYTES = 24;
const LOCAL_FUNCTION = 2;
const HEADER = { sectionsOffset: 40, sections: 60, names: 62 } as const;
/** These describe code by its old addresses. */
const DEBUG_SECTIONS = /^\.(z?debug_|gdb_index|gnu_debug|stab|pseudo_probe|llvm_bb_addr_map)/;

export interface NewSection {
  name: string;
  /** That of its segment. Without them it is not loaded. */
  flags?: number;
  address: number;
  alignment: number;
  /** A number stands for that many zeros. */
  bytes: Buffer | number;
}

export interface Extent {
  address: number;
  size: number;
}

export interface Changes {
  sections: NewSection[];
  /** Where the symbols of the functions that moved now are, by their old addresses. */
  functions: Map<number, Extent & { keepsAddress: boolean }>;
  newSymbols: (Extent & { name: string })[];
  segments: NewSegment[];
  unwindHeader: { address: number; bytes: Buffer } | undefined;
}

interface Header
  extends Pick<ElfSection, "name" | "type" | "flags" | "address" | "offset" | "size" | "link" | "info" | "alignment"> {
  entryBytes: number;
  old?: number;
  bytes?: Buffer;
}

export function hasDebugSections({ elf }: Image): boolean {
  return elf.sections.some(isDebugSection);
}

function isDebugSection({ name, flags }: ElfSection): boolean {
  return !(flags & SHF_ALLOC) && DEBUG_SECTIONS.test(name);
}

export class ElfWriter {
  private readonly headers: Header[];
  private readonly numbers = new Map<number | undefined, number>();

  constructor(
    private readonly image: Image,
    private readonly table: SegmentTable,
    private readonly changes: Changes,
  ) {
    const all = [...this.keptHeaders(), ...changes.sections.map((section) => this.headerOf(section))];
    const isLoaded = ({ flags }: Header): boolean => (flags & SHF_ALLOC) !== 0;
    const isNew = (header: Header): boolean => isLoaded(header) && header.address >= table.firstAddress;
    this.headers = [
      all[0],
      ...all.filter((header) => isLoaded(header) && !isNew(header)),
      ...all.filter(isNew).sort((left, right) => left.address - right.address),
      ...all.slice(1).filter((header) => !isLoaded(header)),
    ];
    for (const [number, { old }] of this.headers.entries()) this.numbers.set(old, number);
  }

  /** `patched` is the old file, with its references changed. */
  write(patched: Buffer): Buffer {
    const { headers, table, changes } = this;
    this.rewriteSymbols();
    this.patchDynamicSymbols(patched);
    const names = new BinaryWriter().u8(0);
    const nameOffsets = headers.map(({ name }) => {
      const offset = names.length;
      names.text(name);
      return offset;
    });
    const namesNumber = this.numbers.get(this.image.bytes.readUInt16LE(HEADER.names)) ?? 0;
    headers[namesNumber].bytes = names.contents();
    let end = Math.max(...changes.segments.map(({ address, fileBytes }) => address + fileBytes - table.shift));
    const list = new BinaryWriter().zeros(64);
    for (const [number, header] of headers.entries()) {
      if (number === 0) continue;
      if (!(header.flags & SHF_ALLOC)) {
        header.bytes ??= header.type === SHT.zeros ? undefined : this.image.elf.bytesOf(header);
        header.offset = alignUp(end, Math.max(header.alignment, 1));
        end = header.offset + (header.bytes?.length ?? 0);
      }
      const { type, flags, address, offset, link, info, alignment, entryBytes } = header;
      list
        .u32(nameOffsets[number])
        .u32(type)
        .u64(flags)
        .u64(address)
        .u64(offset)
        .u64(header.bytes?.length ?? header.size);
      list
        .u32(this.numbers.get(link) ?? 0)
        .u32(type === SHT_RELA || flags & SHF.infoIsSection ? (this.numbers.get(info) ?? 0) : info);
      list.u64(alignment).u64(entryBytes);
    }
    end = alignUp(end, 8);
    if (!(end < 4 * MAX_BUFFERED_BYTES))
      throw new FormatError("foreign", "the rewritten file would be too large to hold");
    const file = Buffer.alloc(end + list.length);
    patched.copy(file, 0, 0, table.loadedEnd);
    for (const { bytes, offset } of headers) bytes?.copy(file, offset);
    file.set(list.contents(), end);
    writeField(file, HEADER.sectionsOffset, 8, end);
    file.writeUInt16LE(headers.length, HEADER.sections);
    file.writeUInt16LE(namesNumber, HEADER.names);
    table.write(file, changes.segments, changes.unwindHeader);
    return file;
  }

  private keptHeaders(): Header[] {
    const { image, table } = this;
    const replaced = new Set(this.changes.sections.map(({ name }) => name));
    const list = Number(image.bytes.readBigUInt64LE(HEADER.sectionsOffset));
    return image.elf.sections.flatMap((section, old) => {
      if (isKeptRelocations(section) || isDebugSection(section)) return [];
      const moved = section.flags & SHF_ALLOC && section.size > 0 ? table.newAddressOf(section.offset) : undefined;
      return {
        ...section,
        ...(moved !== undefined && { address: moved, offset: moved - table.shift }),
        name: replaced.has(section.name) ? `.old${section.name}` : section.name,
        entryBytes: image.bytes.readUInt32LE(list + 64 * old + 56),
        old,
      };
    });
  }

  private headerOf({ name, flags, address, alignment, bytes }: NewSection): Header {
    const kinds = { [SEGMENT_FLAGS.code]: SHF.code, [SEGMENT_FLAGS.variables]: SHF.writable } as Record<number, number>;
    return {
      name,
      type: typeof bytes === "number" ? SHT.zeros : SHT.bytes,
      flags: flags === undefined ? 0 : SHF_ALLOC | (kinds[flags] ?? 0),
      address,
      offset: address - this.table.shift,
      link: 0,
      info: 0,
      alignment,
      entryBytes: 0,
      ...(typeof bytes === "number" ? { size: bytes } : { size: bytes.length, bytes }),
    };
  }

  private sectionNumberAt(wanted: number): number {
    return this.headers.findIndex(
      ({ flags, address, size }) => flags & SHF.code && wanted >= address && wanted < address + size,
    );
  }

  /** Changes a copy of its entry. Returns false if its section is gone. */
  private update(entry: Buffer, symbol: ElfSymbol, isDynamic: boolean): boolean {
    const { section, address, isFunction } = symbol;
    if (section === 0 || section >= FIRST_SPECIAL_SECTION) return true;
    const number = this.numbers.get(section);
    if (number === undefined) return false;
    const moved = isFunction ? this.changes.functions.get(address) : undefined;
    const follows = moved && !(isDynamic && moved.keepsAddress);
    entry.writeUInt16LE(follows ? this.sectionNumberAt(moved.address) : number, 6);
    const shift = this.headers[number].address - this.image.elf.sections[section].address;
    if (follows || shift !== 0) writeField(entry, 8, 8, follows ? moved.address : address + shift);
    if (follows) writeField(entry, 16, 8, moved.size);
    return true;
  }

  private patchDynamicSymbols(file: Buffer): void {
    for (const symbol of symbolsIn(this.image.elf, ".dynsym")) this.update(entryOf(file, symbol), symbol, true);
  }

  /** Local symbols come first. */
  private rewriteSymbols(): void {
    const { image, headers, changes } = this;
    const table = headers.find(({ name }) => name === ".symtab");
    const strings = table && headers[this.numbers.get(table.link) ?? 0];
    if (!table || !strings) return;
    const names = new BinaryWriter().bytes(image.elf.bytesOf(strings));
    const [locals, others] = [new BinaryWriter(), new BinaryWriter()];
    for (const symbol of image.symbols) {
      const entry = Buffer.from(entryOf(image.bytes, symbol));
      if (this.update(entry, symbol, false)) (symbol.binding === STB_LOCAL ? locals : others).bytes(entry);
    }
    for (const { name, address, size } of changes.newSymbols) {
      locals.u32(names.length).u8(LOCAL_FUNCTION).u8(0).u16(this.sectionNumberAt(address)).u64(address).u64(size);
      names.text(name);
    }
    table.info = locals.length / SYMBOL_BYTES;
    table.bytes = locals.bytes(others.contents()).contents();
    strings.bytes = names.contents();
  }
}

function entryOf(file: Buffer, { infoOffset }: ElfSymbol): Buffer {
  return file.subarray(infoOffset - 4, infoOffset - 4 + SYMBOL_BYTES);
}
