import fs from "node:fs";
import path from "node:path";
import { ByteWriter, type Sink } from "../base/byte-writer.js";
import { ArcwiseError } from "../base/diagnostics.js";
import { errorCode, isSystemError, nativePath, realPathOf, reasonOf, statOf, waitIfBusy } from "./files.js";
import { hearSignals, interruptibly, interruptiblyAsync, noteDraft } from "./interruption.js";

/** Waits until every byte is written, so that output never piles up in memory. */
function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let written = 0; written < bytes.length; ) {
    try {
      written += fs.writeSync(descriptor, bytes, written);
    } catch (error) {
      waitIfBusy(error);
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
  const write = (): void => {
    const output = new Output(target);
    try {
      writeThrough(output.sink, produce);
      output.commit();
    } finally {
      output.close();
    }
  };
  if (isStandardOutput(target)) write();
  else interruptibly(write);
}

/** As `writeOutput`, for a producer that has to wait. */
export function writeOutputAsync<Result>(target: string, produce: (sink: Sink) => Promise<Result>): Promise<Result> {
  return interruptiblyAsync(async () => {
    const output = new Output(target);
    try {
      const result = await produce(output.sink);
      await hearSignals();
      output.commit();
      return result;
    } finally {
      output.close();
    }
  });
}

class Output {
  readonly sink: Sink = (bytes) => {
    const { descriptor } = this;
    if (descriptor === undefined) standardOutput(bytes);
    else writing(this.target, () => writeAll(descriptor, bytes));
  };
  private forgetDraft: (() => void) | undefined;
  private descriptor: number | undefined;
  private draft: { file: string; place: string } | undefined;

  constructor(private readonly target: string) {
    if (!isStandardOutput(target)) writing(target, () => this.open());
  }

  commit(): void {
    writing(this.target, () => {
      this.closeDescriptor();
      if (this.draft) fs.renameSync(nativePath(this.draft.file), nativePath(this.draft.place));
      this.draft = undefined;
    });
  }

  close(): void {
    if (this.draft) removeFile(this.draft.file);
    this.forgetDraft?.();
    this.closeDescriptor();
  }

  private open(): void {
    const existing = statOf(this.target);
    if (existing && !existing.isFile()) {
      this.descriptor = fs.openSync(nativePath(this.target), "w");
      return;
    }
    const place = (existing && realPathOf(this.target)) ?? this.target;
    const folder = path.dirname(place);
    if (!statOf(folder)) fs.mkdirSync(nativePath(folder), { recursive: true });
    this.draft = { file: path.join(folder, draftName()), place };
    this.forgetDraft = noteDraft(nativePath(this.draft.file), this.target);
    this.descriptor = fs.openSync(nativePath(this.draft.file), "wx", existing?.mode);
  }

  private closeDescriptor(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

export function draftName(): string {
  return `.arcwise-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
}

/** Runs `write`, and words the system's refusal for the user. */
export function writing<Result>(target: string, write: () => Result): Result {
  try {
    return write();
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

function cannotWrite(target: string, error: unknown): ArcwiseError {
  return new ArcwiseError(
    "failed",
    `${target}: it cannot be written: ${reasonOf(error)}. Check its folder's permissions and free space, or write elsewhere.`,
  );
}
