/** The magic numbers' bytes, in little-endian order. A raw profile has the byte order of the program that wrote it. */
const RAW_64 = Buffer.from("\x81rforpl\xff", "latin1");
const RAW_32 = Buffer.from("\x81Rforpl\xff", "latin1");
export const INDEXED_MAGIC: Buffer = Buffer.from("\xfflprofi\x81", "latin1");

export interface RawTarget {
  littleEndian: boolean;
  pointerBytes: 4 | 8;
}

export function rawTargetOf(bytes: Buffer, at = 0): RawTarget | undefined {
  const littleEndian = bytes[at] === RAW_64[0];
  const magic = Buffer.from(bytes.subarray(at, at + 8));
  if (!littleEndian) magic.reverse();
  if (magic.equals(RAW_64)) return { littleEndian, pointerBytes: 8 };
  return magic.equals(RAW_32) ? { littleEndian, pointerBytes: 4 } : undefined;
}

export function profileFormatOf(start: Buffer): "raw" | "indexed" | undefined {
  if (rawTargetOf(start)) return "raw";
  return INDEXED_MAGIC.equals(start.subarray(0, 8)) ? "indexed" : undefined;
}
