import { Fields } from "../../binary/object-file.js";

/** Enough for a raw profile's header and its first build id. */
export const ORIGIN_BYTES = 256;

/** By raw version: the size of the header, behind which the ids lie. Older versions have none. */
const HEADER_BYTES: Record<number, number> = { 7: 88, 8: 88, 9: 112, 10: 128 };

/** The build id of the binary that wrote a raw profile, from the profile's start alone. */
export function originOf(start: Buffer): string | undefined {
  if (start.length < 24) return undefined;
  const littleEndian = start[0] === 0x81;
  const fields = new Fields(start, littleEndian);
  const ids = HEADER_BYTES[fields.u32(littleEndian ? 8 : 12)];
  if (ids === undefined || fields.word(16, true) === 0 || ids + 8 > start.length) return undefined;
  const end = ids + 8 + fields.word(ids, true);
  return end <= start.length ? start.toString("hex", ids + 8, end) : undefined;
}
