import { FormatError } from "../../base/cursor.js";
import { RangeMap } from "../../base/range-map.js";
import type { ElfFile, ElfSection } from "../../binary/elf.js";
import type { ElfSymbol } from "../../binary/elf-symbols.js";
import type { Program } from "../../binary/program.js";
import { DT, dynamicEntriesOf, type Relocation, relocationsIn, SHF_ALLOC, SHT_RELA } from "../../binary/relocations.js";

/** A section of this name says that the file has been rewritten. */
export const MARK_SECTION = ".comment.arcwise";

const DF_TEXTREL = 4;
const SHF_TLS = 0x400;
const MOST_SECTIONS = 0xfe00;

/** Why a file cannot be rewritten, and the remedy. Undefined if it can. */
export function refusalOf({ elf }: Program): string | undefined {
  const hasSection = (...names: string[]): boolean => names.some((name) => elf.section(name));
  if (elf.architecture !== "x86_64" || !elf.isWide || !elf.littleEndian)
    return `its code is for ${elf.architecture === "x86_64" ? "x32" : elf.architecture}, and only x86-64 can be laid out again. Use 'arcwise order', which works for any processor.`;
  if (hasSection(MARK_SECTION, ".note.bolt_info"))
    return "it has been rewritten already. Name the program as the linker wrote it.";
  if (hasSection(".gopclntab"))
    return "it is a Go program, whose runtime has its own tables of addresses. Use Go's own profile-guided build.";
  if (!hasSection(".symtab"))
    return "it is stripped. Link it with -Wl,--emit-relocs and without -s, and strip the output instead.";
  if (!elf.sections.some((section) => isKeptRelocations(section) && elf.sections[section.info]?.isCode))
    return "it has no relocations, so its references cannot be found. Link it with -Wl,--emit-relocs.";
  if (
    dynamicEntriesOf(elf).some(
      ({ tag, value }) => tag === DT.textRelocations || (tag === DT.flags && value & DF_TEXTREL),
    )
  )
    return "the loader writes into its code. Compile all of it with -fPIC.";
  if (elf.sections.length > MOST_SECTIONS)
    return "it has too many sections. Link it so that the functions' sections are joined.";
  return undefined;
}

/** Those that --emit-relocs leaves, as against the loader's. */
export function isKeptRelocations({ type, flags }: ElfSection): boolean {
  return type === SHT_RELA && !(flags & SHF_ALLOC);
}

/** A program's bytes, by their addresses. */
export class Image {
  readonly elf: ElfFile;
  readonly bytes: Buffer;
  readonly symbols: ElfSymbol[];
  private readonly loaded: RangeMap<{ start: number; end: number; section: ElfSection }>;

  /** Throws a FormatError if it is damaged. */
  constructor(readonly program: Program) {
    const { elf } = program;
    this.elf = elf;
    this.bytes = elf.contents.read(0, elf.contents.size);
    this.symbols = program.symbols();
    const sections = elf.sections.filter(({ hasBytes }) => hasBytes);
    if ([...sections, ...program.segments].some(({ offset, size }) => offset + size > this.bytes.length))
      throw new FormatError("truncated", "a section lies beyond its end");
    this.loaded = new RangeMap(
      sections
        .filter(({ flags, name }) => flags & SHF_ALLOC && (!(flags & SHF_TLS) || name.startsWith(".tdata")))
        .map((section) => ({ start: section.address, end: section.address + section.size, section })),
    );
  }

  sectionAt(address: number): ElfSection | undefined {
    return this.loaded.at(address)?.section;
  }

  isCode(address: number): boolean {
    return this.sectionAt(address)?.isCode ?? false;
  }

  /** Throws a FormatError unless the file has `length` bytes there. */
  offsetOf(address: number, length = 1): number {
    const section = this.sectionAt(address);
    if (!section || address + length > section.address + section.size)
      throw new FormatError("damaged", `it refers to the address ${address.toString(16)}, where it has nothing`);
    return section.offset + address - section.address;
  }

  /** Up to `end`, or to the end of the section. */
  bytesAt(start: number, end?: number): Buffer {
    const offset = this.offsetOf(start, end === undefined ? 1 : end - start);
    const { address = 0, size = 0 } = this.sectionAt(start) ?? {};
    return this.bytes.subarray(offset, offset + (end ?? address + size) - start);
  }

  wordAt(address: number): number {
    return Number(this.bytes.readBigInt64LE(this.offsetOf(address, 8)));
  }

  /** The linker's, for each section that is wanted. */
  *relocationsFor(isWanted: (section: ElfSection) => boolean): Generator<[ElfSection, Relocation[]]> {
    for (const section of this.elf.sections.filter(isKeptRelocations)) {
      const owner = this.elf.sections[section.info];
      if (owner && isWanted(owner)) yield [owner, relocationsIn(this.elf, section)];
    }
  }

  loaderRelocations(): Relocation[] {
    return this.elf.sections.flatMap((section) =>
      section.type === SHT_RELA && section.flags & SHF_ALLOC ? relocationsIn(this.elf, section) : [],
    );
  }
}
