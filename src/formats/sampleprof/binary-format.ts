// LLVM's binary forms. Numbers are LEB128, and names are places in a table.
//
//   binary     magic version summary names function*
//   extbinary  magic version section_count (type flags offset size)* section*
//   function   head context body
//   body       total line_count (offset discriminator count target_count (name count)*)*
//              inlined_count (offset discriminator name body)*

/** "SPROF42", before a byte for the form. */
export const MAGIC = 0x5350524f46343200n;
export const FORM_BYTE = { compact: 2, extbinary: 4, binary: 0xff } as const;
export const VERSION = 103;
/** LLVM 3.6 and 3.7 wrote names in place, and had no summary or inlined functions. */
export const FIRST_VERSION = 100;

export const SECTION = {
  summary: 1,
  names: 2,
  symbols: 3,
  offsets: 4,
  metadata: 5,
  contexts: 6,
  functions: 32,
} as const;

/** The lower half of a section's flags is the same for all sections. */
export const COMMON_FLAG = { compressed: 1, flat: 2 } as const;
export const SUMMARY_FLAG = { partial: 1, contextSensitive: 2, flowSensitive: 4, preInlined: 16 } as const;
export const NAMES_FLAG = { keys: 1, fixedKeys: 2, uniqueSuffixes: 4 } as const;
export const METADATA_FLAG = { probes: 1, attributes: 2 } as const;
export const OFFSETS_FLAG = { ordered: 1 } as const;

export interface SectionHeader {
  type: number;
  commonFlags: number;
  flags: number;
  offset: number;
  size: number;
}

/** The magic number in LEB128, but for its first byte and a bit of its second, which hold the form. */
const MAGIC_TAIL = Buffer.from("d0b1f4c994a853", "hex");

export function isBinarySampleProfile(start: Buffer): boolean {
  return (start[1] & 0xfe) === 0xe4 && start.subarray(2, 9).equals(MAGIC_TAIL);
}
