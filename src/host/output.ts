import fs from "node:fs";
import path from "node:path";
import { ByteWriter, type Sink } from "../base/byte-writer.js";
import { ArcwiseError } from "../base/diagnostics.js";
import { errorCode, isSystemError, nativePath, realPathOf, reasonOf, statOf } from "./files.js";

const BUSY_PIPE_WAIT_MS = 1;

/** Waits until every byte is written, so that output never piles up in memory. */
function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += fs.writeSync(descriptor, bytes, written);
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, BUSY_PIPE_WAIT_MS);
    }
  }
}

/** A reader that has seen enough, as `head` does, is no failure: the rest of the job still gets done. */
function streamSink(descriptor: number, name: string): Sink {
  let closed = false;
  return (bytes) => {
    try {
      if (!closed) writeAll(descriptor, bytes);
    } catch (error) {
      closed = true;
      if (errorCode(error) !== "EPIPE") throw cannotWrite(name, error);
    }
  };
}

export const standardOutput: Sink = streamSink(1, "standard output");
export const standardError: Sink = streamSink(2, "standard error");

export function isStandardOutput(target: string): boolean {
  return target === "-" || target === "/dev/stdout";
}

/** Writes to `-`, to a device, or beside a file and then over it, so that a failure leaves the old one whole. */
export function writeOutput(target: string, produce: (out: ByteWriter) => void): void {
  if (isStandardOutput(target)) {
    writeThrough(standardOutput, produce);
    return;
  }
  try {
    const existing = statOf(target);
    if (existing && !existing.isFile()) writeFile(target, "w", undefined, produce);
    else replaceFile((existing && realPathOf(target)) ?? target, existing?.mode, produce);
  } catch (error) {
    throw isSystemError(error) ? cannotWrite(target, error) : error;
  }
}

export function writeThrough(sink: Sink, produce: (out: ByteWriter) => void): void {
  const out = new ByteWriter(sink);
  produce(out);
  out.flush();
}

export function removeFile(file: string): void {
  try {
    fs.unlinkSync(nativePath(file));
  } catch {
    // It was not there, or it is not ours to remove.
  }
}

function replaceFile(target: string, mode: number | undefined, produce: (out: ByteWriter) => void): void {
  const folder = path.dirname(target);
  if (!statOf(folder)) fs.mkdirSync(nativePath(folder), { recursive: true });
  const draft = path.join(folder, `.arcwise-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  try {
    writeFile(draft, "wx", mode, produce);
    fs.renameSync(nativePath(draft), nativePath(target));
  } catch (error) {
    removeFile(draft);
    throw error;
  }
}

function writeFile(file: string, flags: string, mode: number | undefined, produce: (out: ByteWriter) => void): void {
  const descriptor = fs.openSync(nativePath(file), flags, mode);
  try {
    writeThrough((bytes) => writeAll(descriptor, bytes), produce);
  } finally {
    fs.closeSync(descriptor);
  }
}

function cannotWrite(target: string, error: unknown): ArcwiseError {
  return new ArcwiseError(
    "failed",
    `${target}: it cannot be written: ${reasonOf(error)}. Check its folder's permissions and free space, or write elsewhere.`,
  );
}
