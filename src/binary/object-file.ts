import { FormatError } from "../base/cursor.js";
import { MAX_BUFFERED_BYTES } from "../base/limits.js";

/** A file, or a part of one, that is read only where it is needed. */
export class FilePart {
  constructor(
    /** Fills the buffer from an offset in the whole file. */
    private readonly fill: (buffer: Buffer, offset: number) => void,
    readonly size: number,
    private readonly base = 0,
  ) {}

  static of(bytes: Buffer): FilePart {
    return new FilePart((buffer, offset) => void bytes.copy(buffer, 0, offset), bytes.length);
  }

  part(offset: number, size: number): FilePart {
    this.check(offset, size);
    return new FilePart(this.fill, size, this.base + offset);
  }

  read(offset: number, length: number): Buffer {
    this.check(offset, length);
    if (length > MAX_BUFFERED_BYTES)
      throw new FormatError("damaged", `a part of ${length} bytes is past the limit of ${MAX_BUFFERED_BYTES}`);
    const buffer = Buffer.allocUnsafe(length);
    this.fill(buffer, this.base + offset);
    return buffer;
  }

  private check(offset: number, length: number): void {
    if (offset >= 0 && length >= 0 && offset + length <= this.size) return;
    throw new FormatError(
      "truncated",
      `it has ${this.base + this.size} bytes and needs at least ${this.base + offset + length}`,
    );
  }
}

/** Fixed-size fields of a header or a table, in one byte order. */
export class Fields {
  private readonly view: DataView;

  constructor(
    readonly bytes: Buffer,
    readonly littleEndian: boolean,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  u16(offset: number): number {
    return this.view.getUint16(this.checked(offset, 2), this.littleEndian);
  }

  u32(offset: number): number {
    return this.view.getUint32(this.checked(offset, 4), this.littleEndian);
  }

  /** An address or a size, of 8 bytes if `isWide` and otherwise 4. */
  word(offset: number, isWide: boolean): number {
    if (!isWide) return this.u32(offset);
    return this.u32(offset + (this.littleEndian ? 4 : 0)) * 2 ** 32 + this.u32(offset + (this.littleEndian ? 0 : 4));
  }

  /** As `word`, but the top of a 64-bit space is negative, which keeps a kernel's addresses exact. */
  address(offset: number, isWide: boolean): number {
    if (!isWide) return this.u32(offset);
    const { littleEndian } = this;
    return (this.u32(offset + (littleEndian ? 4 : 0)) | 0) * 2 ** 32 + this.u32(offset + (littleEndian ? 0 : 4));
  }

  /** Up to the first zero byte. */
  text(offset: number, mostBytes: number): string {
    const field = this.bytes.subarray(offset, offset + mostBytes);
    const end = field.indexOf(0);
    return field.toString("latin1", 0, end < 0 ? field.length : end);
  }

  private checked(offset: number, length: number): number {
    if (offset < 0 || offset + length > this.bytes.length)
      throw new FormatError("damaged", "a field of its headers lies outside them");
    return offset;
  }
}

export interface Section {
  offset: number;
  size: number;
}

/** An executable, a shared library or an object, of any container format. */
export interface ObjectFile {
  readonly format: "elf" | "mach-o" | "coff";
  /** As Clang's `-arch` spells it, such as `x86_64`, `i386`, `arm64`, `arm` or `ppc`. */
  readonly architecture: string;
  readonly littleEndian: boolean;
  /** An executable or a shared library, not an input of the linker. */
  readonly isLinked: boolean;
  readonly contents: FilePart;
  /** Those with bytes in the file. For COFF, what follows a `$` is not part of the name. */
  sectionsNamed(name: string): Section[];
  /** In lower-case hexadecimal. */
  buildId(): string | undefined;
}
