// Functions can share a line, and gcov does not simply add their counts.
//
// Functions that start on the same line, as a template's instantiations do, form a group. Each keeps
// the lines of its own extent to itself. All other lines are common: if any function has placed a
// block on one, then only flow counts there, and mere mentions by other functions are dropped.

import { grown } from "../../base/arena.js";
import type { LineSlots } from "../../model/line-slots.js";
import type { GcovObject } from "./gcov-object.js";
import { SINCE } from "./header.js";
import { LINE_COUNTS_FLOW, LINE_IN_GROUP } from "./object-lines.js";

const STARTS_FUNCTION = 1;
const STARTS_GROUP = 2;
const COUNTS_FLOW = 4;
const MARK_BITS = 3;

export interface CountedObject {
  object: GcovObject;
  /** The number in the slots of each of its sources. */
  sources: Int32Array;
}

export class SharedLines {
  /** By slot: marks, under the number of the round that made them, so that no round has to clear them. */
  private marks = new Int32Array(1 << 12);
  private round = 0;

  constructor(private readonly slots: LineSlots) {}

  /** Finds the groups among these objects, and leaves each entry with a count that can be added up. */
  settle(objects: CountedObject[]): void {
    this.round++;
    const grouping = objects.filter(({ object }) => formsGroups(object));
    for (const counted of grouping) this.markStarts(counted);
    for (const counted of objects) this.markFlow(counted);
    for (const { object } of objects) this.dropMentions(object);
  }

  private markStarts({ object, sources }: CountedObject): void {
    const { functions } = object.notes;
    for (let index = 0; index < functions.length; index++) {
      if (object.counted[index] === 0) continue;
      const slot = this.slots.of(sources[functions[index].source], functions[index].startLine);
      this.mark(slot, this.has(slot, STARTS_FUNCTION) ? STARTS_GROUP : STARTS_FUNCTION);
    }
  }

  private markFlow({ object, sources }: CountedObject): void {
    const { lines, notes } = object;
    const grouping = formsGroups(object);
    for (let index = 0; index < notes.functions.length; index++) {
      if (object.counted[index] === 0) continue;
      const { source, startLine, endLine } = notes.functions[index];
      const grouped = grouping && this.has(this.slots.of(sources[source], startLine), STARTS_GROUP);
      lines.isGrouped[index] = grouped ? 1 : 0;
      const ownSource = grouped ? sources[source] : -1;
      for (let entry = lines.firstEntry[index]; entry < lines.firstEntry[index + 1]; entry++) {
        const line = lines.line[entry];
        if (lines.source[entry] === ownSource && line >= startLine && line <= endLine)
          lines.flags[entry] |= LINE_IN_GROUP;
        else if (lines.flags[entry] & LINE_COUNTS_FLOW) this.mark(lines.slot[entry], COUNTS_FLOW);
      }
    }
  }

  private dropMentions({ lines }: GcovObject): void {
    for (let entry = 1; entry < lines.entryEnd; entry++) {
      if (lines.flags[entry] & (LINE_IN_GROUP | LINE_COUNTS_FLOW)) continue;
      if (this.has(lines.slot[entry], COUNTS_FLOW)) lines.count[entry] = 0;
    }
  }

  private has(slot: number, mark: number): boolean {
    const marks = slot < this.marks.length ? this.marks[slot] : 0;
    return marks >> MARK_BITS === this.round && (marks & mark) !== 0;
  }

  private mark(slot: number, mark: number): void {
    if (slot >= this.marks.length) this.marks = grown(this.marks, this.slots.size);
    const marks = this.marks[slot];
    this.marks[slot] = (marks >> MARK_BITS === this.round ? marks : this.round << MARK_BITS) | mark;
  }
}

function formsGroups({ notes }: GcovObject): boolean {
  return notes.producer === "gcc" && notes.version.release >= SINCE.functionExtent;
}
