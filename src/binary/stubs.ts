import type { AddressRange } from "../base/range-map.js";
import type { ElfFile } from "./elf.js";
import { symbolsIn } from "./elf-symbols.js";
import { Fields } from "./object-file.js";

const STUB_BYTES = 16;
const RELOCATION_BYTES = 24;
/** What stands before the first stub of `.plt`. */
const HEADER_BYTES: Record<string, number> = { x86_64: 16, arm64: 32 };

/** The stubs through which a program calls libraries have no symbols, but come in the order of their relocations. */
export function stubsIn(elf: ElfFile): (AddressRange & { symbol: { name: string } })[] {
  const [relocations, second] = [elf.section(".rela.plt"), elf.section(".plt.sec")];
  const stubs = second ?? elf.section(".plt");
  const headerBytes = HEADER_BYTES[elf.architecture];
  if (!relocations || !stubs || headerBytes === undefined || !elf.isWide || !elf.littleEndian) return [];
  const table = new Fields(elf.bytesOf(relocations), true);
  const symbols = symbolsIn(elf, ".dynsym");
  return Array.from({ length: Math.floor(relocations.size / RELOCATION_BYTES) }, (_, index) => {
    const start = stubs.address + (second ? 0 : headerBytes) + index * STUB_BYTES;
    const name = `${symbols[table.u32(index * RELOCATION_BYTES + 12)]?.name ?? ""}@plt`;
    return { start, end: start + STUB_BYTES, symbol: { name } };
  }).filter(({ end }) => end <= stubs.address + stubs.size);
}
