import { FIRST_LENGTH, grown } from "./grown.js";
import { mix } from "./hash.js";

/**
 * Keeps one copy of each distinct run of bytes, and numbers them from 1. Names are most of a notes
 * file; handled as bytes, they never burden the garbage collector.
 */
export class Interner {
  /** Run `id` lies from `ends[id - 1]` up to `ends[id]`. */
  bytes: Uint8Array = new Uint8Array(FIRST_LENGTH);
  ends: Int32Array = new Int32Array(FIRST_LENGTH);
  /** Depends only on the run's bytes. */
  hashes: Int32Array = new Int32Array(FIRST_LENGTH);
  size = 0;
  private view = new DataView(this.bytes.buffer);
  private scopes = new Int32Array(FIRST_LENGTH);
  private table = new Int32Array(2 * FIRST_LENGTH);

  /** Equal bytes in different scopes are different runs. */
  intern(from: DataView, start: number, length: number, scope: number): number {
    let hash = length;
    let at = start + length;
    for (; at >= start + 4; at -= 4) hash = mix(hash, from.getInt32(at - 4, true));
    for (; at > start; at--) hash = mix(hash, from.getUint8(at - 1));
    const mask = this.table.length - 1;
    let place = (hash + scope) & mask;
    for (let id = this.table[place]; id !== 0; id = this.table[place]) {
      if (this.hashes[id] === hash && this.scopes[id] === scope && this.equals(id, from, start, length)) return id;
      place = (place + 1) & mask;
    }
    const id = ++this.size;
    if (2 * id > mask || id + 1 >= this.ends.length || this.ends[id - 1] + length > this.bytes.length)
      this.grow(length);
    this.hashes[id] = hash;
    this.scopes[id] = scope;
    this.enter(id, hash + scope);
    this.append(from, start, length);
    return id;
  }

  equals(id: number, from: DataView, start: number, length: number): boolean {
    const own = this.ends[id - 1];
    if (this.ends[id] - own !== length) return false;
    const { view } = this;
    // Paths and symbols differ near their ends.
    let left = length;
    for (; left >= 4; left -= 4)
      if (view.getInt32(own + left - 4, true) !== from.getInt32(start + left - 4, true)) return false;
    for (; left > 0; left--) if (view.getUint8(own + left - 1) !== from.getUint8(start + left - 1)) return false;
    return true;
  }

  private append(from: DataView, start: number, length: number): void {
    const { view } = this;
    const own = this.ends[this.size - 1];
    let done = 0;
    for (; done + 4 <= length; done += 4) view.setInt32(own + done, from.getInt32(start + done, true), true);
    for (; done < length; done++) view.setUint8(own + done, from.getUint8(start + done));
    this.ends[this.size] = own + length;
  }

  private grow(length: number): void {
    const id = this.size;
    if (this.ends[id - 1] + length > this.bytes.length) {
      this.bytes = grown(this.bytes, 4 * (this.ends[id - 1] + length));
      this.view = new DataView(this.bytes.buffer);
    }
    if (id + 1 >= this.ends.length) {
      this.ends = grown(this.ends, 0);
      this.hashes = grown(this.hashes, 0);
      this.scopes = grown(this.scopes, 0);
    }
    if (2 * id < this.table.length) return;
    this.table = new Int32Array(4 * this.table.length);
    for (let known = 1; known < id; known++) this.enter(known, this.hashes[known] + this.scopes[known]);
  }

  private enter(id: number, hash: number): void {
    const mask = this.table.length - 1;
    let place = hash & mask;
    while (this.table[place] !== 0) place = (place + 1) & mask;
    this.table[place] = id;
  }
}
