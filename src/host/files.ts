import fs from "node:fs";
import { MAX_INPUT_BYTES } from "../base/limits.js";
import { decodeText, encodeText, hasStrayBytes } from "../base/text.js";

/** A path as Node's file functions need it, also if its bytes are not UTF-8. */
export function nativePath(path: string): string | Buffer {
  return hasStrayBytes(path) ? encodeText(path) : path;
}

export function statOf(path: string): fs.Stats | undefined {
  try {
    return fs.statSync(nativePath(path), { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Undefined if nothing is there. */
export function realPathOf(path: string): string | undefined {
  try {
    const real = fs.realpathSync.native(nativePath(path));
    return real.includes("\ufffd") ? decodeText(fs.realpathSync.native(nativePath(path), "buffer")) : real;
  } catch {
    return undefined;
  }
}

/** Reads files whole into one buffer. Each read overwrites the last one's bytes. */
export class FileReader {
  private buffer = Buffer.allocUnsafeSlow(0);

  read(path: string): Buffer {
    const descriptor = fs.openSync(nativePath(path), "r");
    try {
      const { size } = fs.fstatSync(descriptor);
      if (size > MAX_INPUT_BYTES) throw new Error(`it has ${size} bytes, past the limit of ${MAX_INPUT_BYTES}`);
      if (size > this.buffer.length) this.buffer = Buffer.allocUnsafeSlow(size);
      let filled = 0;
      while (filled < size) {
        const added = fs.readSync(descriptor, this.buffer, filled, size - filled, filled);
        if (added === 0) break;
        filled += added;
      }
      return this.buffer.subarray(0, filled);
    } finally {
      fs.closeSync(descriptor);
    }
  }
}

/** Undefined if the file cannot be read. */
export function readIfPossible(path: string): Buffer | undefined {
  try {
    return fs.readFileSync(nativePath(path));
  } catch {
    return undefined;
  }
}

export function readStart(path: string, length: number): Buffer {
  const descriptor = fs.openSync(nativePath(path), "r");
  try {
    const start = Buffer.alloc(length);
    return start.subarray(0, fs.readSync(descriptor, start, 0, length, 0));
  } finally {
    fs.closeSync(descriptor);
  }
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The system's reason without its code, call and path: "permission denied". */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
