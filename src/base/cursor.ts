import { MAX_BUFFERED_BYTES } from "./limits.js";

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

/**
 * A bounds-checked position in binary input. It sees the input through a window that slides along,
 * and grows only as real bytes fill it, so no length field can make it allocate. One cursor serves
 * any number of inputs in turn.
 */
export class Cursor {
  bytes: Buffer = Buffer.alloc(0);
  view: DataView = new DataView(this.bytes.buffer);
  littleEndian = true;
  /** These three are offsets into the window. */
  position = 0;
  /** Reads stop here: the end of what is loaded, or of the record being read. */
  end = 0;
  loaded = 0;
  private windowOffset = 0;
  private source: ByteSource | undefined = undefined;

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

  u32(): number {
    return this.view.getUint32(this.take(4), this.littleEndian);
  }

  i32(): number {
    return this.view.getInt32(this.take(4), this.littleEndian);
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
