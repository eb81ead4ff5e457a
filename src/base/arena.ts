const FIRST_CHUNK_BYTES = 1 << 16;

/**
 * Hands out zeroed typed arrays from a few large buffers. Reusing one arena for many inputs keeps
 * memory warm, and its buffers move to another thread without a copy.
 */
export class Arena {
  private chunk = new ArrayBuffer(FIRST_CHUNK_BYTES);
  private filled: ArrayBuffer[] = [];
  private used = 0;

  uint8(length: number): Uint8Array {
    const offset = this.reserve(length);
    return new Uint8Array(this.chunk, offset, length);
  }

  int32(length: number): Int32Array {
    const offset = this.reserve(length * 4);
    return new Int32Array(this.chunk, offset, length);
  }

  float64(length: number): Float64Array {
    const offset = this.reserve(length * 8);
    return new Float64Array(this.chunk, offset, length);
  }

  /** Takes back every array handed out so far. */
  reset(): void {
    new Uint8Array(this.chunk, 0, this.used).fill(0);
    this.filled = [];
    this.used = 0;
  }

  buffers(): ArrayBuffer[] {
    return [...this.filled, this.chunk];
  }

  private reserve(bytes: number): number {
    const aligned = Math.ceil(bytes / 8) * 8;
    if (this.used + aligned > this.chunk.byteLength) {
      this.filled.push(this.chunk);
      // Pages that are never touched cost nothing, so growing steeply is free.
      this.chunk = new ArrayBuffer(Math.max(aligned, Math.min(this.chunk.byteLength * 8, 1 << 28)));
      this.used = 0;
    }
    const offset = this.used;
    this.used += aligned;
    return offset;
  }
}

/** A longer copy of an array, with room for at least `length` items. */
export function grown<T extends Uint8Array | Int32Array | Float64Array>(array: T, length: number): T {
  const Kind = array.constructor as new (length: number) => T;
  const longer = new Kind(Math.max(length, array.length * 2));
  longer.set(array);
  return longer;
}
