// Counters belong to arcs, but people ask about lines. Three tools have answered differently, and
// each file is counted as its own tool would count it:
//
//                 a block is placed on                     a line's count is
//   GCC 8 on      the highest line of each of its          the flow that enters its placed blocks,
//                 stretches in one file                    plus the flow that circles among them
//   before GCC 8  its last line, else the line before      the sum over its mentions
//   LLVM          every line that it mentions              as for GCC 8
//
// A line with no placed block has the sum over its mentions. gcov takes a function's last block for
// the exit, which it has not been since GCC 4.8, and never places it; equal counts need that too.

import { grown } from "../../base/arena.js";
import type { LineSlots } from "../../model/line-slots.js";
import { flowInCycles } from "./cycles.js";
import type { GcovObject } from "./gcov-object.js";
import { BLOCK_BRANCHES, BLOCK_EXCEPTIONAL } from "./graph.js";
import { SINCE } from "./header.js";
import type { FunctionNotes } from "./notes.js";
import { LINE_BRANCHES, LINE_COUNTS_FLOW, LINE_HAS_UNEXECUTED_BLOCK, LINE_ORDINARY } from "./object-lines.js";

export class LineCounter {
  /** Never cleared: a value counts only if that entry is the current function's and has this slot. */
  private entryOfSlot = new Int32Array(1 << 12);
  private entryOfMention = new Int32Array(1 << 12);
  /** By block: how often it is placed on the line being counted. */
  private timesPlaced = new Int32Array(1 << 12);

  /** With `alwaysByFlow`, old data is counted as its gcov did under `--all-blocks`. */
  constructor(
    private readonly slots: LineSlots,
    private readonly alwaysByFlow = false,
  ) {}

  /** Fills in `object.lines`, a function at a time. `sources` gives the number in the slots of each of its sources. */
  count(object: GcovObject, sources: Int32Array): void {
    const { notes, lines } = object;
    if (this.entryOfMention.length < notes.mentions.length) this.entryOfMention = new Int32Array(notes.mentions.length);
    if (this.timesPlaced.length < notes.firstArc.length) this.timesPlaced = new Int32Array(notes.firstArc.length);
    const isOld = notes.producer === "gcc" && notes.version.release < SINCE.functionExtent;
    for (let index = 0; index < notes.functions.length; index++) {
      const first = lines.entryEnd;
      lines.firstEntry[index] = first;
      if (object.counted[index] === 0) continue;
      const fn = notes.functions[index];
      this.enterMentions(object, fn, sources);
      if (notes.producer === "llvm") this.placeOnEveryLine(object, fn);
      else if (isOld) this.placeOnLastLine(object, fn);
      else this.placeOnHighestLines(object, fn);
      this.countEntries(object, first, !isOld || this.alwaysByFlow);
    }
    lines.firstEntry[notes.functions.length] = lines.entryEnd;
  }

  private enterMentions({ notes, graph, flow, lines }: GcovObject, fn: FunctionNotes, sources: Int32Array): void {
    const { firstMention, mentionEnd, mentions } = notes;
    const { slots, entryOfMention } = this;
    const first = lines.entryEnd;
    let source = 0;
    for (let block = fn.firstBlock; block < fn.blockEnd; block++) {
      const count = flow.blockCounts[block];
      const ordinaryFlags = count === 0 ? LINE_ORDINARY | LINE_HAS_UNEXECUTED_BLOCK : LINE_ORDINARY;
      const flags = graph.blockKinds[block] & BLOCK_EXCEPTIONAL ? 0 : ordinaryFlags;
      for (let mention = firstMention[block]; mention < mentionEnd[block]; mention++) {
        const line = mentions[mention];
        if (line < 0) {
          source = sources[~line];
          continue;
        }
        const slot = slots.of(source, line);
        if (slot >= this.entryOfSlot.length) this.entryOfSlot = grown(this.entryOfSlot, slots.size);
        let entry = this.entryOfSlot[slot];
        if (entry < first || entry >= lines.entryEnd || lines.slot[entry] !== slot) {
          entry = this.entryOfSlot[slot] = lines.entryEnd++;
          lines.slot[entry] = slot;
          lines.line[entry] = line;
          lines.source[entry] = source;
        }
        lines.mentionSum[entry] += count;
        lines.flags[entry] |= flags;
        entryOfMention[mention] = entry;
      }
    }
  }

  private placeOnHighestLines({ notes, lines }: GcovObject, fn: FunctionNotes): void {
    const { firstMention, mentionEnd, mentions } = notes;
    for (let block = fn.firstBlock + 1; block < fn.blockEnd - 1; block++) {
      let entry = 0;
      let highest = 0;
      for (let mention = firstMention[block]; mention < mentionEnd[block]; mention++) {
        const line = mentions[mention];
        if (line > highest) {
          highest = line;
          entry = this.entryOfMention[mention];
        } else if (line < 0) {
          // A stretch with no lines of its own places the block on the previous stretch's line again.
          if (entry !== 0) lines.place(entry, block, true);
          highest = 0;
        }
      }
      if (entry !== 0) lines.place(entry, block, true);
    }
  }

  private placeOnLastLine({ notes, lines }: GcovObject, fn: FunctionNotes): void {
    let entry = 0;
    for (let block = fn.firstBlock; block < fn.blockEnd - 1; block++) {
      for (let mention = notes.firstMention[block]; mention < notes.mentionEnd[block]; mention++) {
        if (notes.mentions[mention] > 0) entry = this.entryOfMention[mention];
      }
      if (entry !== 0 && block !== fn.firstBlock) lines.place(entry, block, true);
    }
  }

  private placeOnEveryLine({ notes, lines }: GcovObject, fn: FunctionNotes): void {
    for (let block = fn.firstBlock; block < fn.blockEnd; block++) {
      const end = notes.mentionEnd[block];
      for (let mention = notes.firstMention[block]; mention < end; mention++) {
        const line = notes.mentions[mention];
        if (line > 0) lines.place(this.entryOfMention[mention], block, line === notes.mentions[end - 1]);
      }
    }
  }

  private countEntries(object: GcovObject, first: number, byFlow: boolean): void {
    const { lines, graph } = object;
    const { placedBlock, nextPlacement } = lines;
    for (let entry = first; entry < lines.entryEnd; entry++) {
      let kinds = 0;
      let ran = false;
      const firstPlacement = lines.firstPlacement[entry];
      for (let placement = firstPlacement; placement !== 0; placement = nextPlacement[placement]) {
        const block = placedBlock[placement];
        kinds |= graph.blockKinds[block];
        if (object.flow.blockCounts[block] !== 0 || object.flow.inflow[block] !== 0) ran = true;
      }
      if (kinds & BLOCK_BRANCHES) lines.flags[entry] |= LINE_BRANCHES;
      if (firstPlacement === 0 || !byFlow) lines.count[entry] = lines.mentionSum[entry];
      else {
        lines.flags[entry] |= LINE_COUNTS_FLOW;
        if (ran) lines.count[entry] = this.flowThrough(object, firstPlacement);
      }
    }
  }

  /** What enters the placed blocks from elsewhere, plus what circles among them. */
  private flowThrough(object: GcovObject, firstPlacement: number): number {
    const { notes, flow } = object;
    const { placedBlock, nextPlacement } = object.lines;
    const { timesPlaced } = this;
    let count = 0;
    for (let placement = firstPlacement; placement !== 0; placement = nextPlacement[placement]) {
      timesPlaced[placedBlock[placement]]++;
      count += flow.inflow[placedBlock[placement]];
    }
    let mayCircle = false;
    let previous = -1;
    for (let placement = firstPlacement; placement !== 0; placement = nextPlacement[placement]) {
      const block = placedBlock[placement];
      if (block === previous) continue;
      previous = block;
      for (let arc = notes.firstArc[block]; arc < notes.arcEnd[block]; arc++) {
        const to = notes.arcTo[arc];
        count -= flow.arcCounts[arc] * timesPlaced[to];
        if (to <= block && timesPlaced[to] !== 0 && flow.arcCounts[arc] > 0) mayCircle = true;
      }
    }
    const blocks: number[] | undefined = mayCircle ? [] : undefined;
    for (let placement = firstPlacement; placement !== 0; placement = nextPlacement[placement]) {
      timesPlaced[placedBlock[placement]] = 0;
      blocks?.push(placedBlock[placement]);
    }
    return blocks ? count + flowInCycles(blocks, notes, object.graph, flow) : count;
  }
}
