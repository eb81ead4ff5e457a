// In unwind tables, one byte says how a pointer is stored: its lower half the width, its upper half what it counts from.

import type { BinaryWriter } from "../../base/binary-writer.js";
import type { Cursor } from "../../base/cursor.js";

export const ENCODING = { omitted: 0xff, uleb: 0x01, word: 0x03, selfRelative: 0x1b, tableRelative: 0x3b } as const;

const WIDTHS: Record<number, number> = { 0: 8, 3: 4, 4: 8, 11: 4, 12: 8 };
const FROM_ITSELF = 0x10;

export function widthOf(encoding: number, cursor?: Cursor): number {
  const width = WIDTHS[encoding & 0x0f];
  if (cursor && (width === undefined || (encoding & 0x70) > FROM_ITSELF))
    throw cursor.damaged(`the pointer encoding ${encoding} is not known`);
  return width;
}

export function isAbsolute(encoding: number): boolean {
  return (encoding & 0x70) === 0;
}

/** `origin` is the address of the cursor's first byte. A pointer that is stored as 0 is null, whatever it counts from. */
export function readPointer(cursor: Cursor, encoding: number, origin: number): number {
  const base = isAbsolute(encoding) ? 0 : origin + cursor.position;
  if (encoding === ENCODING.uleb) return cursor.uleb();
  const stored = widthOf(encoding, cursor) === 8 ? cursor.i64() : encoding & 8 ? cursor.i32() : cursor.u32();
  return stored && stored + base;
}

/** `origin` is the address of the writer's first byte. */
export function writePointer(out: BinaryWriter, encoding: number, origin: number, value: number): void {
  const stored = value && value - (isAbsolute(encoding) ? 0 : origin + out.length);
  if (widthOf(encoding) === 8) out.u64(stored);
  else out.u32(stored);
}
