import fs from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { FormatError } from "../base/cursor.js";
import { MAX_TEXT_LINE_BYTES } from "../base/limits.js";
import { isGzip, wideEncodingOf } from "../base/text-file.js";
import { errorCode, nativePath } from "./files.js";

const CHUNK_BYTES = 1 << 17;
const SIGNATURE_BYTES = 4;
const [NEWLINE, RETURN] = Buffer.from("\n\r");
const UTF8_MARK = Buffer.from("\ufeff");

type Chunks = AsyncGenerator<Buffer, void>;

/**
 * Streams a text as people save it: perhaps gzipped, in UTF-16, or behind a byte-order mark. Each piece
 * is UTF-8 and ends where a line does. `-` is standard input. Damaged packing throws a FormatError.
 */
export function textPieces(file: string): Chunks {
  const stream = file === "-" ? process.stdin : fs.createReadStream(nativePath(file), { highWaterMark: CHUNK_BYTES });
  return piecesOf(stream[Symbol.asyncIterator]() as Chunks);
}

/** As `textPieces`, for bytes from anywhere. */
export function piecesOf(chunks: Chunks): Chunks {
  return wholeLines(asUtf8(unpacked(chunks)));
}

/** Gives the first bytes of some chunks, and then all of the chunks again. */
export async function peek(chunks: Chunks, length: number): Promise<[Buffer, Chunks]> {
  const first: Buffer[] = [];
  let failure: { error: unknown } | undefined;
  try {
    for (let size = 0; size < length; size += first[first.length - 1].length) {
      const next = await chunks.next();
      if (next.done) break;
      first.push(next.value);
    }
  } catch (error) {
    // What came before the failure can still be used.
    if (first.length === 0) throw error;
    failure = { error };
  }
  async function* all(): Chunks {
    try {
      yield* first;
      if (failure) throw failure.error;
      yield* chunks;
    } finally {
      await chunks.return();
    }
  }
  return [Buffer.concat(first.map((chunk) => chunk.subarray(0, length))), all()];
}

async function* unpacked(packed: Chunks): Chunks {
  const [start, chunks] = await peek(packed, SIGNATURE_BYTES);
  try {
    // A failure in the pipeline is thrown by its last stream.
    yield* isGzip(start) ? pipeline(chunks, createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : chunks;
  } catch (error) {
    if (errorCode(error) === "Z_BUF_ERROR") throw new FormatError("truncated", "its gzip stream stops early");
    throw errorCode(error)?.startsWith("Z_") ? new FormatError("damaged", "its gzip stream is broken") : error;
  }
}

async function* asUtf8(encoded: Chunks): Chunks {
  const [start, chunks] = await peek(encoded, SIGNATURE_BYTES);
  const wide = wideEncodingOf(start);
  const decoder = wide && new TextDecoder(wide);
  let skipped = start.subarray(0, UTF8_MARK.length).equals(UTF8_MARK) ? UTF8_MARK.length : 0;
  for await (const chunk of chunks) {
    yield decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk.subarray(skipped);
    skipped = Math.max(skipped - chunk.length, 0);
  }
}

async function* wholeLines(chunks: Chunks): Chunks {
  let pending: Buffer[] = [];
  let pendingBytes = 0;
  for await (const chunk of chunks) {
    // A CR at the very end may be half of a CRLF.
    const end = (chunk.includes(NEWLINE) ? chunk.lastIndexOf(NEWLINE) : chunk.subarray(0, -1).lastIndexOf(RETURN)) + 1;
    if (end > 0) {
      yield Buffer.concat([...pending, chunk.subarray(0, end)]);
      pending = [];
      pendingBytes = 0;
    }
    pending.push(chunk.subarray(end));
    pendingBytes += chunk.length - end;
    if (pendingBytes + CHUNK_BYTES > MAX_TEXT_LINE_BYTES)
      throw new FormatError("damaged", "a line in it is over 512 MB");
  }
  if (pendingBytes > 0) yield Buffer.concat(pending);
}
