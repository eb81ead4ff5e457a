import { decodeText } from "../base/text.js";
import type { ElfFile } from "./elf.js";
import { Fields } from "./object-file.js";

export const STB_LOCAL = 0;
export const STB_GLOBAL = 1;
const STB_WEAK = 2;
export const STT_NOTYPE = 0;
const STT_FUNC = 2;
export const STT_GNU_IFUNC = 10;

export class ElfSymbol {
  private decoded: string | undefined = undefined;

  constructor(
    private readonly names: Buffer,
    private readonly nameOffset: number,
    readonly address: number,
    readonly size: number,
    private readonly info: number,
    /** The number of its section, or 0 if it is not defined here. */
    readonly section: number,
    /** Where its `st_info` is in the file. */
    readonly infoOffset: number,
  ) {}

  /** Most symbols are never asked their names. */
  get name(): string {
    const start = Math.min(this.nameOffset, this.names.length);
    this.decoded ??= decodeText(this.names, start, Math.max(this.names.indexOf(0, start), start));
    return this.decoded;
  }

  get binding(): number {
    return this.info >> 4;
  }

  get type(): number {
    return this.info & 0xf;
  }

  get isDefined(): boolean {
    return this.section !== 0;
  }

  get isFunction(): boolean {
    return this.type === STT_FUNC || this.type === STT_GNU_IFUNC;
  }
}

/** By their numbers. Throws a FormatError if the file is damaged. */
export function symbolsIn(elf: ElfFile, tableName = ".symtab"): ElfSymbol[] {
  const table = elf.section(tableName);
  const strings = table && elf.sections[table.link];
  if (!table || !strings) return [];
  const entries = new Fields(elf.bytesOf(table), elf.littleEndian);
  const names = elf.bytesOf(strings);
  const { isWide } = elf;
  const [entrySize, info, value, size] = isWide ? [24, 4, 8, 16] : [16, 12, 4, 8];
  const symbols: ElfSymbol[] = [];
  for (let at = 0; at + entrySize <= table.size; at += entrySize)
    symbols.push(
      new ElfSymbol(
        names,
        entries.u32(at),
        entries.address(at + value, isWide),
        entries.word(at + size, isWide),
        entries.bytes[at + info],
        entries.u16(at + info + 2),
        table.offset + at + info,
      ),
    );
  return symbols;
}

export function weaken(bytes: Buffer, { infoOffset }: ElfSymbol): void {
  bytes[infoOffset] = (STB_WEAK << 4) | (bytes[infoOffset] & 0xf);
}
