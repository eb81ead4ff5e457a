const FIRST_CHUNK_BYTES = 1 << 16;

/** Hands out zeroed typed arrays from a few large buffers, which move to another thread without a copy. */
export class Arena {
  private chunk = new ArrayBuffer(FIRST_CHUNK_BYTES);
  private readonly filled: ArrayBuffer[] = [];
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

  buffers(): ArrayBuffer[] {
    return [...this.filled, this.chunk];
  }

  private reserve(bytes: number): number {
    const aligned = Math.ceil(bytes / 8) * 8;
    if (this.used + aligned > this.chunk.byteLength) {
      this.filled.push(this.chunk);
      // Pages that are never touched cost nothing, so growing steeply is free.
      this.chunk = new ArrayBuffer(Math.max(aligned, Math.min(this.chunk.byteLength * 8, 1 << 24)));
      this.used = 0;
    }
    const offset = this.used;
    this.used += aligned;
    return offset;
  }
}
