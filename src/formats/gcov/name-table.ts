import type { Cursor } from "../../base/cursor.js";
import { decodeText } from "../../base/text.js";
import { stringEnd } from "./header.js";

/**
 * Numbers the file names in a notes file. Every block repeats its file's name, so names are most of
 * the bytes; they are compared where they lie, and decoded once.
 */
export class NameTable {
  readonly names: string[] = [];
  private readonly starts: number[] = [];
  private readonly sizes: number[] = [];
  private readonly byHash = new Map<number, number>();
  private last = -1;

  constructor(private readonly cursor: Cursor) {}

  numberOf(start: number, size: number): number {
    if (this.last < 0 || !this.isAt(this.last, start, size)) this.last = this.lookUp(start, size);
    return this.last;
  }

  private isAt(name: number, start: number, size: number): boolean {
    if (this.sizes[name] !== size) return false;
    const { view } = this.cursor;
    const distance = this.starts[name] - start;
    if (size < 4)
      return (
        this.cursor.bytes.compare(this.cursor.bytes, start, start + size, start + distance, start + distance + size) ===
        0
      );
    // Paths differ near their ends. The last step overlaps the one before it.
    for (let at = start + size - 4; at > start; at -= 4) {
      if (view.getInt32(at, true) !== view.getInt32(at + distance, true)) return false;
    }
    return view.getInt32(start, true) === view.getInt32(start + distance, true);
  }

  private lookUp(start: number, size: number): number {
    const { view, bytes } = this.cursor;
    let hash = size;
    for (let at = start + size - 4; at >= start; at -= 4)
      hash = Math.imul(hash ^ view.getInt32(at, true), 0x9e3779b1) >>> 2;
    for (let name = this.byHash.get(hash); name !== undefined; name = this.byHash.get(++hash)) {
      if (this.isAt(name, start, size)) return name;
    }
    this.byHash.set(hash, this.names.length);
    this.starts.push(start);
    this.sizes.push(size);
    return this.names.push(decodeText(bytes, start, stringEnd(bytes, start, size))) - 1;
  }
}
