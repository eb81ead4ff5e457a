import { type Cursor, FormatError } from "../../base/cursor.js";
import { Interner } from "../../base/interner.js";
import { MAX_LINE } from "../../base/limits.js";
import { decodeText } from "../../base/text.js";
import { SINCE, stringEnd, TAG_FUNCTION } from "./header.js";
import { ARC_ON_TREE, type DecisionNotes, type FunctionNotes, type NotesHeader } from "./notes.js";

export const TAG_BLOCKS = 0x01410000;
export const TAG_ARCS = 0x01430000;
export const TAG_LINES = 0x01450000;
const TAG_CONDITIONS = 0x01470000;

/** Each outcome of a decision is a 64-bit mask. */
const MAX_CONDITIONS = 64;

/** Decodes the records of one function, once they are loaded and their lengths are checked. */
export class FunctionParser {
  private release = 0;
  private lengthUnit = 0;
  private readonly fileNames = new Interner();
  /** By file name: its source's number in the open file. */
  private readonly sources = new Map<number, number>();
  private sourceNamed: (name: string) => number = () => 0;
  private lastFileName = 0;
  private lastSource = 0;

  constructor(private readonly cursor: Cursor) {}

  open(header: NotesHeader, sourceNamed: (name: string, header: NotesHeader) => number): void {
    this.release = header.version.release;
    this.lengthUnit = header.lengthUnit;
    this.sourceNamed = (name) => sourceNamed(name, header);
    this.sources.clear();
    this.lastFileName = 0;
  }

  /** Fills `fn` from the records up to `end`. Returns false if they are not a function's. */
  parse(fn: FunctionNotes, end: number): boolean {
    const { cursor, lengthUnit } = this;
    const { view, littleEndian } = cursor;
    let isNamed = false;
    try {
      for (let at = cursor.position; at < end; at = cursor.end) {
        const tag = view.getInt32(at, littleEndian);
        cursor.select(at + 8, at + 8 + view.getInt32(at + 4, littleEndian) * lengthUnit);
        if (!isNamed) isNamed = tag === TAG_FUNCTION && this.functionRecord(fn);
        else if (tag === TAG_ARCS) this.arcsRecord(fn);
        else if (tag === TAG_LINES) this.linesRecord(fn);
        else if (tag === TAG_BLOCKS) this.blocksRecord(fn);
        else if (tag === TAG_CONDITIONS && this.release >= SINCE.conditions) this.conditionsRecord(fn);
      }
    } catch (error) {
      if (!isNamed || !(error instanceof FormatError)) throw error;
      throw new FormatError(
        "damaged",
        `in function '${decodeText(cursor.bytes, fn.nameStart, fn.nameEnd)}', ${error.message}`,
      );
    }
    cursor.position = end;
    return isNamed;
  }

  // ident lineno_checksum [cfg_checksum] name [artificial] source start_line [start_column end_line [end_column]]
  private functionRecord(fn: FunctionNotes): true {
    const { cursor, release } = this;
    const hasExtent = release >= SINCE.functionExtent;
    fn.ident = cursor.i32();
    fn.lineChecksum = cursor.i32();
    fn.graphChecksum = release >= SINCE.graphChecksum ? cursor.i32() : 0;
    const nameSize = cursor.u32() * this.lengthUnit;
    fn.nameStart = cursor.take(nameSize);
    fn.nameEnd = stringEnd(cursor.bytes, fn.nameStart, nameSize);
    fn.artificial = hasExtent && cursor.i32() !== 0;
    fn.source = this.source(cursor.u32() * this.lengthUnit);
    fn.startLine = this.line();
    fn.startColumn = hasExtent ? cursor.i32() : 0;
    fn.endLine = hasExtent ? this.line() : 0;
    fn.endColumn = release >= SINCE.workingDirectory ? cursor.i32() : 0;
    fn.leavesSource = false;
    fn.blocks = fn.arcs = fn.counters = fn.mentionCount = 0;
    fn.decisions = undefined;
    return true;
  }

  // num_blocks, or before GCC 8 a word of flags for each block
  private blocksRecord(fn: FunctionNotes): void {
    const { cursor } = this;
    const blocks = this.release >= SINCE.functionExtent ? cursor.i32() : cursor.remaining >> 2;
    if (fn.blocks > 0 || blocks < 2 || blocks > fn.capacity)
      throw cursor.damaged(`${blocks >>> 0} blocks are declared`);
    fn.blocks = blocks;
    fn.exitBlock = this.release >= SINCE.exitIsSecondBlock ? 1 : blocks - 1;
    for (let block = 0; block < blocks; block++)
      fn.firstArc[block] = fn.arcEnd[block] = fn.firstMention[block] = fn.mentionEnd[block] = 0;
  }

  // block_no (dest_block flags)*
  private arcsRecord(fn: FunctionNotes): void {
    const { cursor } = this;
    const from = this.block(fn);
    if (fn.arcEnd[from] > fn.firstArc[from]) throw cursor.damaged("a block's arcs are listed twice");
    let arc = fn.arcs;
    fn.firstArc[from] = arc;
    for (; cursor.remaining >= 8; arc++) {
      fn.arcFrom[arc] = from;
      fn.arcTo[arc] = this.block(fn);
      const flags = cursor.i32();
      fn.arcFlags[arc] = flags;
      fn.counters += ~flags & ARC_ON_TREE;
    }
    fn.arcEnd[from] = fn.arcs = arc;
  }

  // block_no (line | 0 file_name)* 0 empty_string
  private linesRecord(fn: FunctionNotes): void {
    const { cursor } = this;
    const block = this.block(fn);
    let next = fn.mentionCount;
    if (fn.mentionEnd[block] === fn.firstMention[block]) fn.firstMention[block] = next;
    else if (fn.mentionEnd[block] !== next) throw cursor.damaged("a block's lines are listed twice");
    for (;;) {
      let mention = this.line();
      if (mention === 0) {
        const size = cursor.u32() * this.lengthUnit;
        if (this.release < SINCE.exitIsSecondBlock && this.followsLineZero(size)) {
          cursor.position -= 4;
          continue;
        }
        if (size === 0) break;
        mention = ~this.source(size);
        fn.leavesSource = mention !== ~fn.source || fn.leavesSource;
      } else if (next === fn.firstMention[block]) fn.mentions[next++] = ~fn.source;
      fn.mentions[next++] = mention;
    }
    fn.mentionEnd[block] = fn.mentionCount = next;
  }

  /** Old LLVM wrote line 0 as it came, so what looks like the size of a file name may be the next line. */
  private followsLineZero(size: number): boolean {
    const { bytes, position, remaining } = this.cursor;
    if (size === 0) return remaining > 0;
    return size > remaining || (size > 4 && (bytes[position] === 0 || bytes[position + 3] === 0));
  }

  // (block_no n_terms)*
  private conditionsRecord(fn: FunctionNotes): void {
    const { cursor } = this;
    const decisions: DecisionNotes[] = [];
    while (cursor.remaining >= 8) {
      const block = this.block(fn);
      const conditions = cursor.u32();
      if (conditions > MAX_CONDITIONS) throw cursor.damaged(`a decision has ${conditions} conditions`);
      decisions.push({ block, conditions });
    }
    fn.decisions = decisions;
  }

  private block(fn: FunctionNotes): number {
    const block = this.cursor.i32();
    if (block < 0 || block >= fn.blocks) throw this.cursor.damaged(`block ${block >>> 0} is unknown`);
    return block;
  }

  private line(): number {
    const line = this.cursor.i32();
    if (line < 0 || line > MAX_LINE) throw this.cursor.damaged(`line ${line >>> 0} is past the limit of ${MAX_LINE}`);
    return line;
  }

  /** Every block repeats its file's name, nearly always the one before. */
  private source(size: number): number {
    const start = this.cursor.take(size);
    if (this.lastFileName === 0 || !this.fileNames.equals(this.lastFileName, this.cursor.view, start, size))
      this.changeSource(start, size);
    return this.lastSource;
  }

  private changeSource(start: number, size: number): void {
    const { view, bytes } = this.cursor;
    this.lastFileName = this.fileNames.intern(view, start, size, 0);
    const known = this.sources.get(this.lastFileName);
    this.lastSource = known ?? this.sourceNamed(decodeText(bytes, start, stringEnd(bytes, start, size)));
    if (known === undefined) this.sources.set(this.lastFileName, this.lastSource);
  }
}
