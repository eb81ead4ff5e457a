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

export function damagedAt(offset: number, cause: string): FormatError {
  return new FormatError("damaged", `${cause} at byte ${offset}`);
}

/** A bounds-checked position in binary input. */
export class Cursor {
  readonly view: DataView;
  position = 0;
  /** Reads stop here: the end of the input, or of the record being read. */
  end: number;

  constructor(
    readonly bytes: Buffer,
    readonly littleEndian: boolean,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.end = bytes.length;
  }

  get remaining(): number {
    return this.end - this.position;
  }

  u32(): number {
    return this.view.getUint32(this.take(4), this.littleEndian);
  }

  /** Steps over `length` bytes and returns where they start. */
  take(length: number): number {
    const start = this.position;
    if (length > this.end - start) throw this.overrun(length);
    this.position = start + length;
    return start;
  }

  /** Confines reading to a range that is known to lie within the input. */
  select(start: number, end: number): void {
    this.position = start;
    this.end = end;
  }

  private overrun(length: number): FormatError {
    if (this.end < this.bytes.length) return damagedAt(this.position, "a field runs past its record");
    return truncatedAt(this.bytes.length, this.position + length);
  }
}

export function truncatedAt(size: number, needed: number): FormatError {
  return new FormatError("truncated", `it has ${size} bytes and needs at least ${needed}`);
}
