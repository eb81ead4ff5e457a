import { grown } from "../../base/grown.js";
import { paddedTo8 } from "./fields.js";

/** Little-endian output whose offsets can be filled in afterwards. */
export class FieldWriter {
  length = 0;
  private buffer: Uint8Array;
  private view: DataView;

  constructor(expectedLength: number) {
    this.buffer = new Uint8Array(expectedLength);
    this.view = new DataView(this.buffer.buffer);
  }

  /** Returns where it went. */
  halves(low: number, high: number): number {
    const at = this.reserve(8);
    this.view.setInt32(at, low, true);
    this.view.setInt32(at + 4, high, true);
    return at;
  }

  size(value: number): number {
    return this.halves(value | 0, Math.floor(value / 2 ** 32));
  }

  uint64(value: bigint): void {
    const at = this.reserve(8);
    this.view.setBigUint64(at, value, true);
  }

  bytes(bytes: Uint8Array): void {
    const at = this.reserve(bytes.length);
    this.buffer.set(bytes, at);
  }

  words(words: Int32Array, start: number, length: number): void {
    const at = this.reserve(4 * length);
    for (let word = 0; word < length; word++)
      if (words[start + word] !== 0) this.view.setInt32(at + 4 * word, words[start + word], true);
  }

  /** Each byte as 64 bits. Memory that stays zero is not touched, and so costs nothing. */
  widened(bytes: Uint8Array, start: number, length: number): void {
    const at = this.reserve(8 * length);
    for (let byte = 0; byte < length; byte++)
      if (bytes[start + byte] !== 0) this.buffer[at + 8 * byte] = bytes[start + byte];
  }

  /** Their number, the bytes, and padding. */
  counted(bytes: Uint8Array): void {
    this.size(bytes.length);
    this.bytes(bytes);
    this.reserve(paddedTo8(bytes.length) - bytes.length);
  }

  setSize(field: number, value: number): void {
    this.view.setUint32(field, value, true);
    this.view.setUint32(field + 4, value / 2 ** 32, true);
  }

  /** Returns whether there is such a field. */
  pointHere(field: number | undefined): boolean {
    if (field !== undefined) this.setSize(field, this.length);
    return field !== undefined;
  }

  written(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(size: number): number {
    this.length += size;
    if (this.length > this.buffer.length) {
      this.buffer = grown(this.buffer, this.length);
      this.view = new DataView(this.buffer.buffer);
    }
    return this.length - size;
  }
}
