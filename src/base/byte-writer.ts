import { encodeText, hasStrayBytes } from "./text.js";

/** Receives output. The bytes are overwritten once it returns. */
export type Sink = (bytes: Uint8Array) => void;

const CAPACITY = 1 << 18;
const LONGEST_INTEGER = 24;
/** Fewer bytes than this are copied sooner by a loop than by a call. */
const LONGEST_LOOP = 200;
const SPACE = 0x20;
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
    this.used += end - start;
    if (end - start > LONGEST_LOOP) buffer.set(source.subarray(start, end), at);
    else for (let index = start; index < end; index++) buffer[at++] = source[index];
  }

  /** Copies bytes up to the first control character, and returns where it stopped. */
  bytesUntilControl(source: Uint8Array, start: number, end: number): number {
    let index = start;
    while (index < end && source[index] >= SPACE) {
      if (this.used === CAPACITY) this.flush();
      const { buffer } = this;
      const stop = Math.min(end, index + CAPACITY - this.used);
      let at = this.used;
      for (; index < stop && source[index] >= SPACE; index++) buffer[at++] = source[index];
      this.used = at;
    }
    return index;
  }

  /** Writes a whole number in decimal, and the byte that follows it. */
  integer(value: number, following: number): void {
    if (this.used + LONGEST_INTEGER > CAPACITY) this.flush();
    let rest = value | 0;
    if (rest !== value || rest < 0) {
      this.ascii(BigInt(value) + String.fromCharCode(following));
      return;
    }
    let at = this.used + 1;
    for (let higher = rest; higher >= 10; higher = (higher / 10) | 0) at++;
    const { buffer } = this;
    buffer[at] = following;
    this.used = at + 1;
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
