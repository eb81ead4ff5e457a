// Functions can share a line, and gcov does not simply add their counts.
//
// Functions that start on the same line, as a template's instantiations do, form a group. Each keeps
// the lines of its own extent to itself. All other lines are common: if any function has placed a
// block on one, then only flow counts there, and mere mentions by other functions are dropped.

import { FIRST_LENGTH, grown } from "../../base/grown.js";
import type { LineSlots } from "../../model/line-slots.js";
import type { CountedFunction } from "./counted-function.js";
import { LINE_COUNTS_FLOW } from "./function-lines.js";
import { SINCE } from "./header.js";
import type { NotesHeader } from "./notes.js";

const STARTS_FUNCTION = 1;
const STARTS_GROUP = 2;
const COUNTS_FLOW = 4;

/** Gathers the line entries of the functions that are counted together, in the order given. */
export class SharedLines {
  length = 0;
  slots: Int32Array = new Int32Array(FIRST_LENGTH);
  /** After `settle`, these can be added up. */
  counts: Float64Array = new Float64Array(FIRST_LENGTH);
  /** The slot that the entry's function starts on, if the entry is within its extent, or else 0. */
  private owners = new Int32Array(FIRST_LENGTH);
  private countsFlow = new Uint8Array(FIRST_LENGTH);
  private marks = new Uint8Array(FIRST_LENGTH);
  private readonly startSlots: number[] = [];

  constructor(private readonly lineSlots: LineSlots) {}

  /** Returns the slot that the function starts on, or 0 if its tool forms no groups. */
  add({ notes, lines }: CountedFunction, { producer, version }: NotesHeader): number {
    const formsGroups = producer === "gcc" && version.release >= SINCE.functionExtent;
    const start = formsGroups ? this.lineSlots.of(notes.source, notes.startLine) : 0;
    if (this.length + lines.entryEnd > this.slots.length || this.lineSlots.size > this.marks.length)
      this.makeRoom(lines.entryEnd);
    if (start !== 0) {
      if (this.marks[start] === 0) this.startSlots.push(start);
      this.marks[start] = this.marks[start] === 0 ? STARTS_FUNCTION : STARTS_GROUP;
    }
    for (let entry = 1; entry < lines.entryEnd; entry++) {
      const index = this.length++;
      const line = lines.line[entry];
      this.slots[index] = lines.slot[entry];
      this.counts[index] = lines.count[entry];
      this.owners[index] =
        lines.source[entry] === notes.source && line >= notes.startLine && line <= notes.endLine ? start : 0;
      this.countsFlow[index] = lines.flags[entry] & LINE_COUNTS_FLOW;
    }
    return start;
  }

  startsGroup(startSlot: number): boolean {
    return (this.marks[startSlot] & STARTS_GROUP) !== 0;
  }

  isKeptByGroup(index: number): boolean {
    return this.startsGroup(this.owners[index]);
  }

  settle(): void {
    this.markFlow();
    this.dropMentions();
  }

  clear(): void {
    for (const slot of this.startSlots) this.marks[slot] = 0;
    this.startSlots.length = 0;
    this.unmarkFlow();
    this.length = 0;
  }

  private markFlow(): void {
    for (let index = 0; index < this.length; index++) {
      if (this.countsFlow[index] !== 0 && !this.isKeptByGroup(index)) this.marks[this.slots[index]] |= COUNTS_FLOW;
    }
  }

  private dropMentions(): void {
    for (let index = 0; index < this.length; index++) {
      const isDropped =
        this.countsFlow[index] === 0 &&
        !this.isKeptByGroup(index) &&
        (this.marks[this.slots[index]] & COUNTS_FLOW) !== 0;
      this.counts[index] = isDropped ? 0 : this.counts[index];
    }
  }

  private unmarkFlow(): void {
    for (let index = 0; index < this.length; index++) this.marks[this.slots[index]] = 0;
  }

  private makeRoom(entries: number): void {
    if (this.lineSlots.size > this.marks.length) this.marks = grown(this.marks, this.lineSlots.size);
    if (this.length + entries <= this.slots.length) return;
    this.slots = grown(this.slots, this.length + entries);
    this.counts = grown(this.counts, this.slots.length);
    this.owners = grown(this.owners, this.slots.length);
    this.countsFlow = grown(this.countsFlow, this.slots.length);
  }
}
