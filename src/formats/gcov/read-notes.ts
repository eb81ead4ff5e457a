import type { Arena } from "../../base/arena.js";
import { type Cursor, damagedAt, FormatError, truncatedAt } from "../../base/cursor.js";
import { MAX_LINE } from "../../base/limits.js";
import { decodeText } from "../../base/text.js";
import { type Header, NOTES_MAGIC, readHeader, SINCE, stringEnd, TAG_FUNCTION } from "./header.js";
import { NameTable } from "./name-table.js";
import { ARC_ON_TREE, type DecisionNotes, type FunctionNotes, functionName, type Notes } from "./notes.js";
import { type Survey, surveyNotes, TAG_ARCS, TAG_BLOCKS, TAG_CONDITIONS, TAG_LINES } from "./survey-notes.js";

/** Each outcome of a decision is a 64-bit mask. */
const MAX_CONDITIONS = 64;

/** Reads a .gcno file. Throws a FormatError if even its header is unusable. */
export function readNotes(bytes: Buffer, arena: Arena): Notes {
  return new NotesReader(readHeader(bytes, NOTES_MAGIC), arena).read();
}

class NotesReader {
  private readonly cursor: Cursor;
  private readonly release: number;
  private readonly lengthUnit: number;
  private readonly names: NameTable;
  private readonly survey: Survey;
  private readonly notes: Notes;
  private blocks = 0;
  private arcs = 0;
  private mentions = 0;
  private mentionsBeforeFunction = 0;
  private open: FunctionNotes | undefined;

  constructor(header: Header, arena: Arena) {
    const { cursor, version, stamp } = header;
    this.cursor = cursor;
    this.release = version.release;
    this.lengthUnit = header.lengthUnit;
    this.names = new NameTable(cursor);
    const workingDirectory = this.release >= SINCE.workingDirectory ? this.text() : "";
    const marksUnexecutedBlocks = this.release >= SINCE.functionExtent && cursor.u32() !== 0;
    this.survey = surveyNotes(header);
    const { blocks, arcs, mentions, producer } = this.survey;
    this.notes = {
      bytes: cursor.bytes,
      version,
      producer,
      stamp,
      workingDirectory: workingDirectory || undefined,
      marksUnexecutedBlocks,
      sources: this.names.names,
      functions: [],
      firstArc: arena.int32(blocks),
      arcEnd: arena.int32(blocks),
      firstMention: arena.int32(blocks),
      mentionEnd: arena.int32(blocks),
      arcFrom: arena.int32(arcs),
      arcTo: arena.int32(arcs),
      arcFlags: arena.uint8(arcs),
      mentions: arena.int32(mentions),
      faults: [],
    };
  }

  read(): Notes {
    const { cursor, notes, survey } = this;
    // A damaged record costs its function; reading goes on behind it.
    while (cursor.position < survey.end) {
      try {
        this.records();
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        this.dropFunction(error);
        cursor.position = cursor.end;
      }
    }
    const fault = survey.fault ?? (this.endsWithinFunction() ? truncatedAt(survey.end, survey.end + 8) : undefined);
    if (fault) notes.faults.push(fault);
    if (!fault || (survey.fault && !survey.cutsFunction)) this.closeFunction();
    notes.mentions = notes.mentions.subarray(0, this.mentions);
    return notes;
  }

  private records(): void {
    const { cursor, lengthUnit } = this;
    const { view, littleEndian } = cursor;
    const end = this.survey.end;
    for (let at = cursor.position; at < end; at = cursor.end) {
      const tag = view.getInt32(at, littleEndian);
      cursor.select(at + 8, at + 8 + view.getInt32(at + 4, littleEndian) * lengthUnit);
      const fn = this.open;
      if (tag === TAG_FUNCTION) this.functionRecord();
      else if (fn === undefined) continue;
      else if (tag === TAG_ARCS) this.arcsRecord(fn);
      else if (tag === TAG_LINES) this.linesRecord(fn);
      else if (tag === TAG_BLOCKS) this.blocksRecord(fn);
      else if (tag === TAG_CONDITIONS && this.release >= SINCE.conditions) this.conditionsRecord(fn);
    }
    cursor.position = end;
  }

  // ident lineno_checksum [cfg_checksum] name [artificial] source start_line [start_column end_line [end_column]]
  private functionRecord(): void {
    this.closeFunction();
    const { cursor, release } = this;
    const hasExtent = release >= SINCE.functionExtent;
    const ident = cursor.u32();
    const lineChecksum = cursor.u32();
    const graphChecksum = release >= SINCE.graphChecksum ? cursor.u32() : 0;
    const nameSize = cursor.u32() * this.lengthUnit;
    const nameStart = cursor.take(nameSize);
    const artificial = hasExtent && cursor.u32() !== 0;
    const sourceSize = cursor.u32() * this.lengthUnit;
    const source = this.names.numberOf(cursor.take(sourceSize), sourceSize);
    this.mentionsBeforeFunction = this.mentions;
    this.open = {
      ident: ident | 0,
      lineChecksum: lineChecksum | 0,
      graphChecksum: graphChecksum | 0,
      nameStart,
      nameEnd: stringEnd(cursor.bytes, nameStart, nameSize),
      artificial,
      source,
      leavesSource: false,
      startLine: this.line(),
      startColumn: hasExtent ? cursor.u32() : 0,
      endLine: hasExtent ? this.line() : 0,
      endColumn: release >= SINCE.workingDirectory ? cursor.u32() : 0,
      firstBlock: this.blocks,
      blockEnd: this.blocks,
      exitBlock: this.blocks,
      firstArc: this.arcs,
      arcEnd: this.arcs,
      counters: 0,
      decisions: undefined,
    };
  }

  // num_blocks, or before GCC 8 a word of flags for each block
  private blocksRecord(fn: FunctionNotes): void {
    const { cursor } = this;
    const count = this.release >= SINCE.functionExtent ? cursor.u32() : cursor.remaining >>> 2;
    if (fn.blockEnd > fn.firstBlock || count < 2 || count > this.survey.blocks - this.blocks) {
      throw damagedAt(cursor.position, `${count} blocks are declared`);
    }
    this.blocks += count;
    fn.blockEnd = this.blocks;
    fn.exitBlock = this.release >= SINCE.exitIsSecondBlock ? fn.firstBlock + 1 : fn.blockEnd - 1;
  }

  // block_no (dest_block flags)*
  private arcsRecord(fn: FunctionNotes): void {
    const { cursor } = this;
    const { firstArc, arcEnd, arcFrom, arcTo, arcFlags } = this.notes;
    const from = this.block(fn);
    if (arcEnd[from] > firstArc[from]) throw damagedAt(cursor.position, "a block's arcs are listed twice");
    let arc = this.arcs;
    firstArc[from] = arc;
    for (; cursor.remaining >= 8; arc++) {
      arcFrom[arc] = from;
      arcTo[arc] = this.block(fn);
      const flags = cursor.u32();
      arcFlags[arc] = flags;
      fn.counters += ~flags & ARC_ON_TREE;
    }
    arcEnd[from] = fn.arcEnd = this.arcs = arc;
  }

  // block_no (line | 0 file_name)* 0 empty_string
  private linesRecord(fn: FunctionNotes): void {
    const { cursor } = this;
    const { firstMention, mentionEnd, mentions } = this.notes;
    const block = this.block(fn);
    let next = this.mentions;
    if (mentionEnd[block] === firstMention[block]) firstMention[block] = next;
    else if (mentionEnd[block] !== next) throw damagedAt(cursor.position, "a block's lines are listed twice");
    for (;;) {
      const line = this.line();
      if (line !== 0) {
        if (next === firstMention[block]) mentions[next++] = ~fn.source;
        mentions[next++] = line;
        continue;
      }
      const size = cursor.u32() * this.lengthUnit;
      if (size === 0) break;
      const source = this.names.numberOf(cursor.take(size), size);
      if (source !== fn.source) fn.leavesSource = true;
      mentions[next++] = ~source;
    }
    mentionEnd[block] = this.mentions = next;
  }

  // (block_no n_terms)*
  private conditionsRecord(fn: FunctionNotes): void {
    const { cursor } = this;
    const decisions: DecisionNotes[] = [];
    while (cursor.remaining >= 8) {
      const block = this.block(fn);
      const conditions = cursor.u32();
      if (conditions > MAX_CONDITIONS) throw damagedAt(cursor.position - 4, `a decision has ${conditions} conditions`);
      decisions.push({ block, conditions });
    }
    fn.decisions = decisions;
  }

  private block(fn: FunctionNotes): number {
    const number = this.cursor.u32();
    if (number >= fn.blockEnd - fn.firstBlock) throw damagedAt(this.cursor.position - 4, `block ${number} is unknown`);
    return (fn.firstBlock + number) | 0;
  }

  private line(): number {
    const line = this.cursor.u32();
    if (line > MAX_LINE) throw damagedAt(this.cursor.position - 4, `line ${line} is past the limit of ${MAX_LINE}`);
    return line | 0;
  }

  private text(): string {
    const { cursor } = this;
    const size = cursor.u32() * this.lengthUnit;
    const start = cursor.take(size);
    return decodeText(cursor.bytes, start, stringEnd(cursor.bytes, start, size));
  }

  /** A file that is cut between two records shows only in what its last function lacks. */
  private endsWithinFunction(): boolean {
    const fn = this.open;
    if (fn === undefined) return false;
    const mustHaveLines = this.notes.producer === "gcc" && !fn.artificial;
    return fn.arcEnd === fn.firstArc || (mustHaveLines && this.mentions === this.mentionsBeforeFunction);
  }

  private closeFunction(): void {
    const fn = this.open;
    if (fn === undefined) return;
    if (fn.blockEnd === fn.firstBlock) this.dropFunction(damagedAt(fn.nameStart, "no blocks are declared"));
    else this.notes.functions.push(fn);
    this.open = undefined;
  }

  private dropFunction(error: FormatError): void {
    const place = this.open ? `in function '${functionName(this.notes, this.open)}', ` : "";
    this.notes.faults.push(new FormatError("damaged", place + error.message));
    this.open = undefined;
  }
}
