import fs from "node:fs";
import { constants, gunzipSync } from "node:zlib";
import { type ByteSource, Cursor } from "../base/cursor.js";
import { isGzip, wideEncodingOf } from "../base/text-file.js";
import type { FilePart } from "../binary/object-file.js";
import { partOfDescriptor } from "./binaries.js";
import { nativePath, waitIfBusy } from "./files.js";
import { piecesOf } from "./text-input.js";

const START_BYTES = 1 << 16;
const NEWLINE = 0x0a;
const LAST_ASCII = 0x7f;
const CHUNK_BYTES = 1 << 18;

/** A file or a pipe whose start can be looked at before it is read, once. `-` is standard input. It must be closed. */
export class StreamedInput {
  readonly start: Buffer;
  /** Undefined for a pipe. */
  readonly file: FilePart | undefined;
  private readonly descriptor: number;
  private replayed = 0;

  /** Throws the system's error. */
  constructor(readonly path: string) {
    this.descriptor = path === "-" ? 0 : fs.openSync(nativePath(path), "r");
    try {
      const start = Buffer.allocUnsafe(START_BYTES);
      this.start = start.subarray(0, this.fill(start, 0));
      this.file = fs.fstatSync(this.descriptor).isFile() ? partOfDescriptor(this.descriptor) : undefined;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  readonly source: ByteSource = (buffer, offset) => {
    const copied = this.start.copy(buffer, offset, this.replayed);
    this.replayed += copied;
    return copied + this.fill(buffer, offset + copied);
  };

  /** The start, without any gzip. It is empty if that is broken. */
  unpackedStart(): Buffer {
    try {
      return isGzip(this.start)
        ? gunzipSync(this.start.subarray(0, START_BYTES / 16), { finishFlush: constants.Z_SYNC_FLUSH })
        : this.start;
    } catch {
      return Buffer.alloc(0);
    }
  }

  whole(): Buffer {
    const cursor = new Cursor();
    cursor.open(this.source);
    cursor.load(Number.POSITIVE_INFINITY);
    return cursor.bytes.subarray(0, cursor.loaded);
  }

  /** Gives the text in pieces as `textPieces` does. A piece holds only until `use` returns. */
  async readText(use: (piece: Buffer) => void): Promise<void> {
    const { start } = this;
    if (isGzip(start) || wideEncodingOf(start) || start[0] > LAST_ASCII || !start.includes(NEWLINE)) {
      for await (const piece of this.convertedPieces()) use(piece);
      return;
    }
    // Recordings are large, and plain text needs no copying.
    const cursor = new Cursor();
    cursor.open(this.source);
    while (cursor.load(cursor.remaining + 1)) {
      const length = cursor.bytes.lastIndexOf(NEWLINE, cursor.end - 1) + 1 - cursor.position;
      if (length > 0) use(cursor.bytes.subarray(cursor.take(length), cursor.position));
    }
    use(cursor.bytes.subarray(cursor.position, cursor.end));
  }

  close(): void {
    if (this.path !== "-") fs.closeSync(this.descriptor);
  }

  private convertedPieces(): AsyncGenerator<Buffer, void> {
    const { source } = this;
    async function* chunks(): AsyncGenerator<Buffer, void> {
      for (let filled = CHUNK_BYTES; filled === CHUNK_BYTES; ) {
        const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
        filled = source(chunk, 0);
        yield chunk.subarray(0, filled);
      }
    }
    return piecesOf(chunks());
  }

  private fill(buffer: Uint8Array, offset: number): number {
    let end = offset;
    for (let added = 1; added > 0 && end < buffer.length; ) {
      try {
        added = fs.readSync(this.descriptor, buffer, end, buffer.length - end, null);
        end += added;
      } catch (error) {
        waitIfBusy(error);
      }
    }
    return end - offset;
  }
}
