import { grown } from "./grown.js";
import { encodeText } from "./text.js";

const LONGEST_LEB = 10;

/** Builds little-endian binary data in memory. It mirrors `Cursor`. */
export class BinaryWriter {
  length = 0;
  private buffer: Uint8Array = new Uint8Array(0);
  private view = new DataView(this.buffer.buffer);

  u8(value: number): this {
    const at = this.reserve(1);
    this.buffer[at] = value;
    return this;
  }

  u16(value: number): this {
    const at = this.reserve(2);
    this.view.setUint16(at, value, true);
    return this;
  }

  u32(value: number): this {
    const at = this.reserve(4);
    this.view.setUint32(at, value, true);
    return this;
  }

  u64(value: number | bigint): this {
    const at = this.reserve(8);
    this.view.setBigUint64(at, BigInt.asUintN(64, BigInt(value)), true);
    return this;
  }

  uleb(value: number | bigint): this {
    let at = this.reserve(LONGEST_LEB);
    const { buffer } = this;
    let large = value;
    for (; large > Number.MAX_SAFE_INTEGER; large = BigInt(large) >> 7n)
      buffer[at++] = Number(BigInt(large) & 0x7fn) | 0x80;
    let rest = Number(large);
    for (; rest > 0x7f; rest = Math.floor(rest / 128)) buffer[at++] = (rest % 128) | 0x80;
    buffer[at] = rest;
    this.length = at + 1;
    return this;
  }

  bytes(bytes: Uint8Array): this {
    const at = this.reserve(bytes.length);
    this.buffer.set(bytes, at);
    return this;
  }

  /** With a zero behind it. */
  text(text: string): this {
    return this.bytes(encodeText(text)).u8(0);
  }

  zeros(count: number): this {
    const at = this.reserve(count);
    this.buffer.fill(0, at, at + count);
    return this;
  }

  /** It holds until more is written. */
  contents(): Buffer {
    return Buffer.from(this.buffer.buffer, 0, this.length);
  }

  private reserve(length: number): number {
    const at = this.length;
    this.length += length;
    if (this.length > this.buffer.length) {
      this.buffer = grown(this.buffer, this.length);
      this.view = new DataView(this.buffer.buffer);
    }
    return at;
  }
}
