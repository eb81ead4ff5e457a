// The relocations and the dynamic section of a 64-bit, little-endian ELF file.

import { Cursor } from "../base/cursor.js";
import type { ElfFile, ElfSection } from "./elf.js";

export const SHT_RELA = 4;
export const SHF_ALLOC = 2;
const RELOCATION_BYTES = 24;

export const R_X86_64 = {
  wide: 1,
  relative32: 2,
  loadRelative: 8,
  unsigned32: 10,
  signed32: 11,
  fromGot64: 25,
  toGot64: 29,
  stubFromGot64: 31,
} as const;

export const DT = { fini: 13, textRelocations: 22, flags: 30 } as const;

export interface Relocation {
  /** Of the field that it fills. */
  address: number;
  type: number;
  symbol: number;
  addend: number;
  /** Where the addend is in the file. */
  addendOffset: number;
}

export function relocationsIn(elf: ElfFile, section: ElfSection): Relocation[] {
  const cursor = Cursor.over(elf.bytesOf(section));
  return Array.from({ length: Math.floor(section.size / RELOCATION_BYTES) }, () => ({
    address: cursor.i64(),
    type: cursor.u32(),
    symbol: cursor.u32(),
    addendOffset: section.offset + cursor.position,
    addend: cursor.i64(),
  }));
}

/** `offset` is where the value is in the file. */
export function dynamicEntriesOf(elf: ElfFile): { tag: number; value: number; offset: number }[] {
  const section = elf.section(".dynamic");
  if (!section) return [];
  const cursor = Cursor.over(elf.bytesOf(section));
  return Array.from({ length: Math.floor(section.size / 16) }, () => ({
    tag: cursor.i64(),
    offset: section.offset + cursor.position,
    value: cursor.i64(),
  }));
}
