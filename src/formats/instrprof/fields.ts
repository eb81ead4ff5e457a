// Fields that raw and indexed profiles share. Both are read whole, so a cursor's offsets are the file's.

import type { Cursor } from "../../base/cursor.js";

/** A 64-bit size or count. One too large to be exact is too large for any file. */
export function nextSize(cursor: Cursor): number {
  const at = cursor.take(8);
  return (lowAt(cursor, at) >>> 0) + (highAt(cursor, at) >>> 0) * 2 ** 32;
}

export function nextUint64(cursor: Cursor): bigint {
  return cursor.view.getBigUint64(cursor.take(8), cursor.littleEndian);
}

export function lowAt({ view, littleEndian }: Cursor, at: number): number {
  return view.getInt32(littleEndian ? at : at + 4, littleEndian);
}

export function highAt({ view, littleEndian }: Cursor, at: number): number {
  return view.getInt32(littleEndian ? at + 4 : at, littleEndian);
}

export function paddedTo8(size: number): number {
  return Math.ceil(size / 8) * 8;
}

// (length bytes padding)*
export function readBinaryIds(cursor: Cursor, size: number): string[] {
  cursor.require(size);
  const end = cursor.position + size;
  const ids: string[] = [];
  for (cursor.select(cursor.position, end); cursor.remaining > 0; ) {
    const length = nextSize(cursor);
    if (length === 0) throw cursor.damaged("a binary id is empty");
    const start = cursor.take(length);
    ids.push(cursor.bytes.toString("hex", start, start + length));
    // LLVM 13.0 left the padding out.
    cursor.take(Math.min(paddedTo8(length) - length, cursor.remaining));
  }
  cursor.select(end, cursor.loaded);
  return ids;
}
