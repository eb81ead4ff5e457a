import { FormatError } from "../base/cursor.js";
import { Fields, type FilePart, type ObjectFile, type Section } from "./object-file.js";

const ET_REL = 1;
const ET_DYN = 3;
const PT_LOAD = 1;
const PF_X = 1;
const SHF_EXECINSTR = 4;
const SHT_NOTE = 7;
const SHT_NOBITS = 8;
const SHN_XINDEX = 0xffff;
const NT_GNU_BUILD_ID = 3;
/** A build id's note is tiny; other tools keep large ones. */
const LARGEST_NOTES = 1 << 16;

const ARCHITECTURES: Record<number, [narrow: string, wide: string]> = {
  3: ["i386", "i386"],
  8: ["mips", "mips64"],
  20: ["ppc", "ppc"],
  21: ["ppc64", "ppc64"],
  22: ["s390x", "s390x"],
  40: ["arm", "arm"],
  62: ["x86_64", "x86_64"],
  183: ["arm64", "arm64"],
  243: ["riscv32", "riscv64"],
};

export interface ElfSection extends Section {
  name: string;
  type: number;
  flags: number;
  address: number;
  link: number;
  info: number;
  alignment: number;
  /** A separate debug file keeps the headers of the other sections, without their bytes. */
  hasBytes: boolean;
  isCode: boolean;
}

/** A part of the file that is loaded. */
export interface ElfSegment extends Section {
  address: number;
  isCode: boolean;
}

export function isElf(start: Buffer): boolean {
  return start.length >= 4 && start.readUInt32BE(0) === 0x7f454c46;
}

export class ElfFile implements ObjectFile {
  readonly format = "elf";
  readonly architecture: string;
  readonly littleEndian: boolean;
  readonly isLinked: boolean;
  readonly isWide: boolean;
  /** A shared library or a position-independent executable, whose addresses move when it is loaded. */
  readonly isMovable: boolean;
  private readonly header: Fields;
  private listed: ElfSection[] | undefined;
  private readonly entrySize: number;
  private readonly headers: Fields;
  private readonly names: Buffer;

  constructor(readonly contents: FilePart) {
    const ident = contents.read(0, 16);
    const isWide = ident[4] === 2;
    this.isWide = isWide;
    this.littleEndian = ident[5] === 1;
    const header = new Fields(contents.read(0, isWide ? 64 : 52), this.littleEndian);
    this.header = header;
    this.isMovable = header.u16(16) === ET_DYN;
    this.isLinked = header.u16(16) !== ET_REL;
    this.architecture = ARCHITECTURES[header.u16(18)]?.[isWide ? 1 : 0] ?? "unknown";
    const tableOffset = header.word(isWide ? 40 : 32, isWide);
    this.entrySize = isWide ? 64 : 40;
    if (tableOffset !== 0 && header.u16(isWide ? 58 : 46) !== this.entrySize)
      throw new FormatError("damaged", "its section headers have the wrong size");
    // Numbers too large for the file's header are kept in the first section's.
    const first = new Fields(
      tableOffset === 0 ? Buffer.alloc(64) : contents.read(tableOffset, this.entrySize),
      this.littleEndian,
    );
    const count = tableOffset === 0 ? 0 : header.u16(isWide ? 60 : 48) || first.word(isWide ? 32 : 20, isWide);
    const namesIndex = header.u16(isWide ? 62 : 50);
    this.headers = new Fields(contents.read(tableOffset, count * this.entrySize), this.littleEndian);
    const names =
      count === 0
        ? { offset: 0, size: 0 }
        : this.sectionAt((namesIndex === SHN_XINDEX ? first.u32(isWide ? 40 : 24) : namesIndex) * this.entrySize);
    this.names = contents.read(names.offset, names.size);
  }

  sectionsNamed(name: string): Section[] {
    const { headers, names } = this;
    const found: Section[] = [];
    for (let at = 0; at < headers.bytes.length; at += this.entrySize) {
      const start = headers.u32(at);
      let same = 0;
      while (same < name.length && names[start + same] === name.charCodeAt(same)) same++;
      if (same === name.length && names[start + same] === 0 && headers.u32(at + 4) !== SHT_NOBITS)
        found.push(this.sectionAt(at));
    }
    return found;
  }

  /** All of them, by their numbers. */
  get sections(): ElfSection[] {
    const { headers, isWide, entrySize } = this;
    const names = new Fields(this.names, this.littleEndian);
    this.listed ??= Array.from({ length: headers.bytes.length / entrySize }, (_, index) => {
      const at = index * entrySize;
      const [type, flags] = [headers.u32(at + 4), headers.word(at + 8, isWide)];
      return {
        ...this.sectionAt(at),
        name: names.text(headers.u32(at), this.names.length),
        type,
        flags,
        address: headers.address(at + (isWide ? 16 : 12), isWide),
        link: headers.u32(at + (isWide ? 40 : 24)),
        info: headers.u32(at + (isWide ? 44 : 28)),
        alignment: headers.word(at + (isWide ? 48 : 32), isWide),
        hasBytes: type !== SHT_NOBITS,
        isCode: (flags & SHF_EXECINSTR) !== 0,
      };
    });
    return this.listed;
  }

  /** The first of this name that has bytes in the file. */
  section(name: string): ElfSection | undefined {
    return this.sections.find((section) => section.name === name && section.hasBytes);
  }

  bytesOf({ offset, size }: Section): Buffer {
    return this.contents.read(offset, size);
  }

  segments(): ElfSegment[] {
    const { header, isWide } = this;
    const [size, count] = [header.u16(isWide ? 54 : 42), header.u16(isWide ? 56 : 44)];
    const table = new Fields(
      this.contents.read(header.word(isWide ? 32 : 28, isWide), size * count),
      this.littleEndian,
    );
    return Array.from({ length: count }, (_, index) => index * size)
      .filter((at) => table.u32(at) === PT_LOAD)
      .map((at) => ({
        offset: table.word(at + (isWide ? 8 : 4), isWide),
        address: table.address(at + (isWide ? 16 : 8), isWide),
        size: table.word(at + (isWide ? 32 : 16), isWide),
        isCode: (table.u32(at + (isWide ? 4 : 24)) & PF_X) !== 0,
      }));
  }

  buildId(): string | undefined {
    for (let at = 0; at < this.headers.bytes.length; at += this.entrySize) {
      if (this.headers.u32(at + 4) !== SHT_NOTE) continue;
      const { offset, size } = this.sectionAt(at);
      const id =
        size <= LARGEST_NOTES ? buildIdIn(new Fields(this.contents.read(offset, size), this.littleEndian)) : undefined;
      if (id) return id;
    }
    return undefined;
  }

  private sectionAt(at: number): Section {
    const { headers, isWide } = this;
    return {
      offset: headers.word(at + (isWide ? 24 : 16), isWide),
      size: headers.word(at + (isWide ? 32 : 20), isWide),
    };
  }
}

// (n_namesz n_descsz n_type name desc)*, with name and desc padded to 4 bytes
function buildIdIn(notes: Fields): string | undefined {
  const padded = (size: number): number => Math.ceil(size / 4) * 4;
  for (let at = 0; at + 12 <= notes.bytes.length; ) {
    const description = at + 12 + padded(notes.u32(at));
    const size = notes.u32(at + 4);
    if (notes.u32(at + 8) === NT_GNU_BUILD_ID && notes.text(at + 12, 4) === "GNU")
      return notes.bytes.toString("hex", description, description + size);
    at = description + padded(size);
  }
  return undefined;
}
