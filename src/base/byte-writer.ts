import { encodeText, hasStrayBytes } from "./text.js";

/** Receives output. The bytes are overwritten once it returns. */
export type Sink = (bytes: Uint8Array) => void;

const CAPACITY = 1 << 18;
const LONGEST_INTEGER = 24;
const ZERO = 0x30;

/** Streams text and numbers as bytes, without building strings on the way. */
export class ByteWriter {
  private readonly buffer = Buffer.allocUnsafeSlow(CAPACITY);
  private used = 0;

  constructor(private readonly sink: Sink) {}

  byte(value: number): void {
    if (this.used === CAPACITY) this.flush();
    this.buffer[this.used++] = value;
  }

  /** For the program's own short strings; `text` is for anything that came from an input. */
  ascii(text: string): void {
    if (this.used + text.length > CAPACITY) this.flush();
    const { buffer } = this;
    let at = this.used;
    for (let index = 0; index < text.length; index++) buffer[at++] = text.charCodeAt(index);
    this.used = at;
  }

  text(text: string): void {
    const mostBytes = text.length * 3;
    if (mostBytes > CAPACITY || hasStrayBytes(text)) {
      this.bytes(encodeText(text));
      return;
    }
    if (this.used + mostBytes > CAPACITY) this.flush();
    this.used += this.buffer.write(text, this.used);
  }

  bytes(source: Uint8Array, start = 0, end: number = source.length): void {
    if (this.used + end - start > CAPACITY) {
      this.flush();
      this.sink(source.subarray(start, end));
      return;
    }
    const { buffer } = this;
    let at = this.used;
    for (let index = start; index < end; index++) buffer[at++] = source[index];
    this.used = at;
  }

  integer(value: number): void {
    if (this.used + LONGEST_INTEGER > CAPACITY) this.flush();
    let rest = value | 0;
    if (rest !== value || rest < 0) {
      this.ascii(BigInt(value).toString());
      return;
    }
    let digits = 1;
    for (let bound = 10; digits < 10 && rest >= bound; bound *= 10) digits++;
    const { buffer } = this;
    let at = this.used + digits;
    this.used = at;
    do {
      const tens = (rest / 10) | 0;
      buffer[--at] = ZERO + rest - tens * 10;
      rest = tens;
    } while (rest !== 0);
  }

  flush(): void {
    const { used } = this;
    this.used = 0;
    if (used > 0) this.sink(this.buffer.subarray(0, used));
  }
}
