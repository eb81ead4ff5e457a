import { inflateSync } from "node:zlib";

const LEAST_CHUNK_BYTES = 64;
const MOST_CHUNK_BYTES = 1 << 20;

/** Undefined if the bytes are damaged, or unpack to more than `size`. */
export function inflate(packed: Uint8Array, size: number): Buffer | undefined {
  try {
    // Each call allocates a chunk, and a binary has a small stream for every translation unit.
    const chunkSize = Math.min(size + LEAST_CHUNK_BYTES, MOST_CHUNK_BYTES);
    return inflateSync(packed, { maxOutputLength: Math.max(size, 1), chunkSize });
  } catch {
    return undefined;
  }
}
