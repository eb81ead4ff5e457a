import { ElfFile } from "./elf.js";
import { Fields, FilePart } from "./object-file.js";

export const STB_GLOBAL = 1;
const STB_WEAK = 2;

export interface ElfSymbol {
  name: string;
  binding: number;
  isDefined: boolean;
  /** Where its `st_info` is in the file. */
  infoOffset: number;
}

/** Throws a FormatError if the file is damaged. */
export function symbolsIn(bytes: Buffer): ElfSymbol[] {
  const elf = new ElfFile(new FilePart((buffer, offset) => void bytes.copy(buffer, 0, offset), bytes.length));
  const [[table], [strings]] = [elf.sectionsNamed(".symtab"), elf.sectionsNamed(".strtab")];
  if (!table || !strings) return [];
  const entries = new Fields(elf.contents.read(table.offset, table.size), elf.littleEndian);
  const names = elf.contents.read(strings.offset, strings.size);
  const [size, info] = elf.isWide ? [24, 4] : [16, 12];
  return Array.from({ length: Math.floor(table.size / size) }, (_, index) => {
    const at = index * size;
    return {
      name: names.toString("latin1", entries.u32(at), names.indexOf(0, entries.u32(at))),
      binding: entries.bytes[at + info] >> 4,
      isDefined: entries.u16(at + info + 2) !== 0,
      infoOffset: table.offset + at + info,
    };
  });
}

export function weaken(bytes: Buffer, { infoOffset }: ElfSymbol): void {
  bytes[infoOffset] = (STB_WEAK << 4) | (bytes[infoOffset] & 0xf);
}
