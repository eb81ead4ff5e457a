import { Arena } from "../../base/arena.js";
import { type ByteSource, Cursor, FormatError } from "../../base/cursor.js";
import { decodeText } from "../../base/text.js";
import { FunctionParser, TAG_ARCS, TAG_BLOCKS, TAG_LINES } from "./function-parser.js";
import { NOTES_MAGIC, nextWord, RECORD_HEADER_BYTES, readHeader, SINCE, stringEnd, TAG_FUNCTION } from "./header.js";
import { ARC_FALLTHROUGH, FunctionNotes, type NotesHeader } from "./notes.js";

const FIRST_CAPACITY = 1 << 12;

/** Reads .gcno files, a function at a time. */
export class NotesReader {
  readonly cursor: Cursor = new Cursor();
  /** What could not be read of the open file. The functions that it touched were left out. */
  faults: FormatError[] = [];
  private readonly parser = new FunctionParser(this.cursor);
  private fn = new FunctionNotes(0, new Arena());
  private isClosed = false;
  /** Bounds the blocks, arcs and mentions of the function that was last measured. */
  private neededCapacity = 0;

  /** Throws a FormatError if the header is unusable. `sourceNamed` numbers each source at its first mention. */
  open(source: ByteSource, sourceNamed: (name: string, header: NotesHeader) => number): NotesHeader {
    const { cursor } = this;
    cursor.open(source);
    const { version, stamp, lengthUnit } = readHeader(cursor, NOTES_MAGIC);
    const directory = version.release >= SINCE.workingDirectory ? this.text(lengthUnit) : "";
    const marksUnexecutedBlocks = version.release >= SINCE.functionExtent && nextWord(cursor) !== 0;
    const header = {
      version,
      stamp,
      lengthUnit,
      workingDirectory: directory || undefined,
      marksUnexecutedBlocks,
      producer: undefined,
    };
    this.parser.open(header, sourceNamed);
    this.faults = [];
    this.isClosed = false;
    return header;
  }

  /** The next whole function. It holds until the next call. A damaged function costs only itself. */
  next(header: NotesHeader): FunctionNotes | undefined {
    const { cursor } = this;
    while (!this.isClosed) {
      let end = cursor.position;
      try {
        const length = this.loadFunction(header);
        end = cursor.position + length;
        if (this.neededCapacity > this.fn.capacity) this.makeRoom();
        if (this.parser.parse(this.fn, end)) return this.checked(header);
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        this.faults.push(error);
        if (end > cursor.position) cursor.position = end;
      }
    }
    return undefined;
  }

  /** The name of the function that was read last. */
  functionName(): string {
    return decodeText(this.cursor.bytes, this.fn.nameStart, this.fn.nameEnd);
  }

  /** Loads the records up to the next function's, checking their lengths, and returns their size. */
  private loadFunction(header: NotesHeader): number {
    const { cursor } = this;
    let length = 0;
    this.neededCapacity = 0;
    for (;;) {
      const needed = length + RECORD_HEADER_BYTES;
      if (cursor.position + needed > cursor.loaded && !this.load(needed)) return this.endOfFile(header, length, needed);
      const { view, littleEndian } = cursor;
      const tag = view.getInt32(cursor.position + length, littleEndian);
      if (tag === TAG_FUNCTION && length > 0) return length;
      if (tag === 0) return this.endMark(length);
      const size = view.getUint32(cursor.position + length + 4, littleEndian) * header.lengthUnit;
      if (cursor.position + needed + size > cursor.loaded && !this.load(needed + size))
        return this.endOfFile(header, length, needed + size);
      // Each block but the exit has a record of arcs, and each mention is a word.
      if (tag === TAG_LINES || tag === TAG_ARCS || tag === TAG_BLOCKS) this.neededCapacity += (size >>> 2) + 2;
      length = (needed + size) | 0;
    }
  }

  /** Until it returns, the file counts as closed: a failure to load must not be tried again. */
  private load(length: number): boolean {
    this.isClosed = true;
    this.isClosed = !this.cursor.load(length);
    return !this.isClosed;
  }

  /** `length` bytes are whole records, and the next one would need the input to reach `needed`. */
  private endOfFile(header: NotesHeader, length: number, needed: number): number {
    const { cursor } = this;
    const left = cursor.remaining - length;
    const nextTag = left >= 4 ? cursor.view.getInt32(cursor.position + length, cursor.littleEndian) : undefined;
    // Only LLVM closes its notes with an empty record.
    if (nextTag === 0 || (left === 0 && header.producer !== "llvm")) return length;
    if (nextTag !== TAG_FUNCTION || length === 0) throw cursor.truncated(needed);
    this.faults.push(cursor.truncated(needed));
    return length;
  }

  private endMark(length: number): number {
    const goesOn = this.load(length + RECORD_HEADER_BYTES + 1);
    this.isClosed = true;
    if (goesOn) throw this.cursor.damaged("the records stop before the file does");
    return length;
  }

  private checked(header: NotesHeader): FunctionNotes {
    const { fn } = this;
    header.producer ??= producerOf(header, fn);
    // A file that is cut between two records shows only in what its last function lacks.
    const lacksLines = fn.mentionCount === 0 && !fn.artificial && header.producer === "gcc";
    if (this.isClosed && (fn.arcs === 0 || lacksLines)) throw this.cursor.truncated(RECORD_HEADER_BYTES);
    if (fn.blocks === 0) throw this.cursor.damaged(`function '${this.functionName()}' has no blocks`);
    return fn;
  }

  private makeRoom(): void {
    this.fn = new FunctionNotes(Math.max(FIRST_CAPACITY, 4 * this.neededCapacity), new Arena());
  }

  private text(lengthUnit: number): string {
    const { cursor } = this;
    const size = nextWord(cursor) * lengthUnit;
    cursor.require(size);
    const start = cursor.take(size);
    return decodeText(cursor.bytes, start, stringEnd(cursor.bytes, start, size));
  }
}

/** GCC marks at least the entry arc as falling through. LLVM marks none, and leaves the header's newer fields empty. */
function producerOf(header: NotesHeader, fn: FunctionNotes): "gcc" | "llvm" {
  if (header.workingDirectory !== undefined || header.marksUnexecutedBlocks || fn.arcs === 0) return "gcc";
  return fn.arcFlags.subarray(0, fn.arcs).some((flags) => flags & ARC_FALLTHROUGH) ? "gcc" : "llvm";
}
