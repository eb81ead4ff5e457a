import { MAX_BUFFERED_BYTES } from "./limits.js";
import { decodeText } from "./text.js";

export type FormatFault = "foreign" | "version" | "truncated" | "damaged";

/** Bytes that cannot be read as the format asked for. `foreign` means "not this format at all". */
export class FormatError extends Error {
  constructor(
    readonly fault: FormatFault,
    message: string,
  ) {
    super(message);
  }
}

/** Puts an input's next bytes at `offset`, and returns their number: less than would fit only at its end. */
export type ByteSource = (buffer: Uint8Array, offset: number) => number;

export function sourceOfBytes(bytes: Buffer): ByteSource {
  let taken = 0;
  return (buffer, offset) => {
    const copied = bytes.copy(buffer, offset, taken);
    taken += copied;
    return copied;
  };
}

const WINDOW_BYTES = 1 << 18;
const LONGEST_LEB = 10;
const NO_BYTES = Buffer.alloc(0);
const NO_VIEW = new DataView(NO_BYTES.buffer);

/**
 * A bounds-checked position in binary input. It sees the input through a window that slides along,
 * and grows only as real bytes fill it, so no length field can make it allocate. One cursor serves
 * any number of inputs in turn.
 */
export class Cursor {
  bytes: Buffer = NO_BYTES;
  view: DataView = NO_VIEW;
  littleEndian = true;
  /** These three are offsets into the window. */
  position = 0;
  /** Reads stop here: the end of what is loaded, or of the record being read. */
  end = 0;
  loaded = 0;
  private windowOffset = 0;
  private source: ByteSource | undefined = undefined;

  /** For input that is already in memory. */
  static over(bytes: Buffer, littleEndian = true): Cursor {
    const cursor = new Cursor();
    cursor.bytes = bytes;
    cursor.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    cursor.littleEndian = littleEndian;
    cursor.end = cursor.loaded = bytes.length;
    return cursor;
  }

  open(source: ByteSource): void {
    this.source = source;
    this.position = this.end = this.loaded = this.windowOffset = 0;
  }

  get remaining(): number {
    return this.end - this.position;
  }

  /**
   * Loads `length` bytes from the position on, and lets reads go up to all that is loaded. Returns
   * false if the input ends first. Offsets into the window that were taken earlier no longer hold.
   */
  load(length: number): boolean {
    while (this.loaded - this.position < length && this.source !== undefined) {
      this.makeRoom();
      this.loaded += this.source(this.bytes, this.loaded);
      if (this.loaded < this.bytes.length) this.source = undefined;
    }
    this.end = this.loaded;
    return this.remaining >= length;
  }

  /** As `load`, for bytes that must be there. */
  require(length: number): void {
    if (!this.load(length)) throw this.truncated(length);
  }

  u8(): number {
    return this.bytes[this.take(1)];
  }

  u16(): number {
    return this.view.getUint16(this.take(2), this.littleEndian);
  }

  u32(): number {
    return this.view.getUint32(this.take(4), this.littleEndian);
  }

  i32(): number {
    return this.view.getInt32(this.take(4), this.littleEndian);
  }

  /** Exact within 2^53 of zero. That takes in a kernel's addresses, which come out negative. */
  i64(): number {
    const at = this.take(8);
    const { view, littleEndian } = this;
    const high = view.getInt32(littleEndian ? at + 4 : at, littleEndian);
    const low = view.getUint32(littleEndian ? at : at + 4, littleEndian);
    return high === 0 ? low : high * 2 ** 32 + low;
  }

  u64(): bigint {
    return this.view.getBigUint64(this.take(8), this.littleEndian);
  }

  /** An unsigned LEB128 number, exact to 2^53. */
  uleb(): number {
    let byte = this.u8();
    let value = byte & 0x7f;
    for (let scale = 128; byte > 0x7f; scale *= 128) {
      byte = this.u8();
      if (byte & 0x7f) value += (byte & 0x7f) * scale;
    }
    return value;
  }

  sleb(): number {
    const start = this.position;
    const value = this.uleb();
    return this.bytes[this.position - 1] & 0x40 ? value - 128 ** (this.position - start) : value;
  }

  /** As `uleb`, exact to 64 bits. */
  bigUleb(): bigint {
    const start = this.position;
    const near = this.uleb();
    if (near <= Number.MAX_SAFE_INTEGER) return BigInt(near);
    if (this.position - start > LONGEST_LEB) throw this.damaged("a number is longer than 64 bits");
    let value = 0n;
    for (let at = this.position - 1; at >= start; at--) value = (value << 7n) | BigInt(this.bytes[at] & 0x7f);
    return BigInt.asUintN(64, value);
  }

  /** Steps over text and the zero that ends it, and returns where it starts. */
  skipText(): number {
    const { bytes, end } = this;
    let zero = this.position;
    while (zero < end && bytes[zero] !== 0) zero++;
    return this.take(zero + 1 - this.position);
  }

  text(): string {
    const { bytes, position } = this;
    const zero = bytes.indexOf(0, position);
    this.take((zero < 0 ? this.end : zero) + 1 - position);
    const text = bytes.toString("utf8", position, zero);
    return text.includes("\ufffd") ? decodeText(bytes, position, zero) : text;
  }

  /** A number of items that follow, each of which takes at least `leastBytes`. */
  counted(count: number, leastBytes = 1): number {
    if (count < 0 || count * leastBytes > this.remaining)
      throw this.damaged(`${count} items cannot fit in what is left`);
    return count;
  }

  seek(position: number): this {
    if (!(position >= 0 && position <= this.end))
      throw this.damaged(`an offset of ${position} leads outside its section`);
    this.position = position;
    return this;
  }

  /** Steps over `length` bytes and returns where they start. */
  take(length: number): number {
    const start = this.position;
    if (length > this.end - start) throw this.damaged("a field runs past its record");
    this.position = start + length;
    return start;
  }

  /** Confines reading to a range that is known to be loaded. */
  select(start: number, end: number): void {
    this.position = start;
    this.end = end;
  }

  damaged(cause: string): FormatError {
    return new FormatError("damaged", `${cause}, near byte ${this.windowOffset + this.position}`);
  }

  /** For an input that has ended less than `length` bytes after the position. */
  truncated(length: number): FormatError {
    const needed = this.windowOffset + this.position + length;
    return new FormatError("truncated", `it has ${this.windowOffset + this.loaded} bytes and needs at least ${needed}`);
  }

  private makeRoom(): void {
    const { bytes, position, loaded } = this;
    if (position === 0 && loaded === bytes.length) {
      if (loaded >= MAX_BUFFERED_BYTES)
        throw this.damaged(`more than the limit of ${MAX_BUFFERED_BYTES} bytes must be read at once`);
      this.bytes = Buffer.allocUnsafeSlow(Math.min(Math.max(WINDOW_BYTES, loaded * 8), MAX_BUFFERED_BYTES));
      this.view = new DataView(this.bytes.buffer);
    }
    if (loaded > position) bytes.copy(this.bytes, 0, position, loaded);
    this.windowOffset += position;
    this.loaded -= position;
    this.position = 0;
  }
}
