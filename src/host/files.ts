import fs from "node:fs";
import { join } from "node:path";
import { type ByteSource, sourceOfBytes } from "../base/cursor.js";
import { decodeText, encodeText, hasStrayBytes } from "../base/text.js";

const BUSY_PIPE_WAIT_MS = 1;

/** A path as Node's file functions need it, also if its bytes are not UTF-8. */
export function nativePath(path: string): string | Buffer {
  return hasStrayBytes(path) ? encodeText(path) : path;
}

export function statOf(path: string, of: "target" | "link" = "target"): fs.Stats | undefined {
  try {
    return (of === "link" ? fs.lstatSync : fs.statSync)(nativePath(path), { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Why a path leads nowhere: a link may go round in a circle, or a folder on the way be closed. */
export function whyAbsent(path: string): string {
  try {
    fs.statSync(nativePath(path));
  } catch (error) {
    if (errorCode(error) !== "ENOENT") return reasonOf(error);
  }
  return "there is no such file or folder";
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

/** Lends a file's bytes to `use`, or those of a part. A failure to open or read it is thrown, with the system's error code. */
export function withFile<Result>(
  path: string,
  use: (source: ByteSource) => Result,
  part?: { start: number; end: number },
): Result {
  const descriptor = fs.openSync(nativePath(path), "r");
  let position = part?.start ?? 0;
  try {
    return use((buffer, offset) => {
      const first = position;
      const end = Math.min(first + buffer.length - offset, part?.end ?? Number.POSITIVE_INFINITY);
      // Some file systems hand over less than they have, so only an empty read marks the end.
      for (let added = 1; added > 0 && position < end; position += added)
        added = fs.readSync(descriptor, buffer, offset + position - first, end - position, part ? position : null);
      return position - first;
    });
  } finally {
    fs.closeSync(descriptor);
  }
}

/** As `withFile`, but `-` is standard input. */
export function withInput<Result>(path: string, use: (source: ByteSource) => Result): Result {
  return path === "-" ? use(sourceOfBytes(readWhole(path))) : withFile(path, use);
}

/** `-` is standard input. A failure is thrown. */
export function readWhole(path: string): Buffer {
  return fs.readFileSync(path === "-" ? 0 : nativePath(path));
}

/** A file itself, or the files in a folder and its subfolders. A failure to list them is thrown. */
export function filesUnder(path: string, searched: Set<string> = new Set()): string[] {
  const stats = fs.statSync(nativePath(path), { bigint: true });
  if (!stats.isDirectory()) return [path];
  const identity = `${stats.dev}:${stats.ino}`;
  if (searched.has(identity)) return [];
  searched.add(identity);
  return entriesOf(path).flatMap((entry) => {
    const found = statOf(entry);
    return found?.isDirectory() ? filesUnder(entry, searched) : found?.isFile() ? entry : [];
  });
}

/** The files directly in a folder, or none if it cannot be listed. */
export function filesIn(folder: string): string[] {
  try {
    return entriesOf(folder).filter((entry) => statOf(entry)?.isFile());
  } catch {
    return [];
  }
}

/** In the file system's own order, which is the one that LLVM's tools use. */
function entriesOf(folder: string): string[] {
  const listing = fs.opendirSync(nativePath(folder), { encoding: "latin1" });
  try {
    const entries: string[] = [];
    for (let entry = listing.readSync(); entry; entry = listing.readSync())
      entries.push(join(folder, decodeText(Buffer.from(entry.name, "latin1"))));
    return entries;
  } finally {
    listing.closeSync();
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
  const start = Buffer.alloc(length);
  return withFile(path, (source) => start.subarray(0, source(start, 0)));
}

export function isSystemError(error: unknown): boolean {
  return error instanceof Error && "syscall" in error;
}

/** Gives a pipe that is not ready a moment. Any other error is thrown on. */
export function waitIfBusy(error: unknown): void {
  if (errorCode(error) !== "EAGAIN") throw error;
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, BUSY_PIPE_WAIT_MS);
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The system's reason without its code, call and path: "permission denied". */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
