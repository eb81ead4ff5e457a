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

import { FIRST_LENGTH, grown } from "../../base/grown.js";
import type { LineSlots } from "../../model/line-slots.js";
import type { CountedFunction } from "./counted-function.js";
import { flowInCycles } from "./cycles.js";
import { LINE_BRANCHES, LINE_COUNTS_FLOW, LINE_HAS_UNEXECUTED_BLOCK, LINE_ORDINARY } from "./function-lines.js";
import { BLOCK_BRANCHES, BLOCK_EXCEPTIONAL } from "./graph.js";
import { SINCE } from "./header.js";
import type { NotesHeader } from "./notes.js";

export class LineCounter {
  /** Never cleared: a value counts only if the function has that entry, and it is this slot's. */
  private entryOfSlot = new Int32Array(FIRST_LENGTH);
  private entryOfMention = new Int32Array(0);
  /** By block: how often it is placed on the line being counted. */
  private timesPlaced = new Int32Array(0);

  /** With `alwaysByFlow`, old data is counted as its gcov did under `--all-blocks`. */
  constructor(
    private readonly slots: LineSlots,
    private readonly alwaysByFlow: boolean,
  ) {}

  /** Fills in `fn.lines`. */
  count(fn: CountedFunction, { producer, version }: NotesHeader): void {
    const { capacity, mentionCount } = fn.notes;
    if (this.timesPlaced.length < capacity || this.entryOfSlot.length < this.slots.size + mentionCount)
      this.makeRoom(fn);
    const isOld = producer === "gcc" && version.release < SINCE.functionExtent;
    this.enterMentions(fn);
    if (producer === "llvm") this.placeOnEveryLine(fn);
    else if (isOld) this.placeOnLastLine(fn);
    else this.placeOnHighestLines(fn);
    this.countEntries(fn, !isOld || this.alwaysByFlow);
  }

  private makeRoom({ notes }: CountedFunction): void {
    if (this.entryOfSlot.length < this.slots.size + notes.mentionCount)
      this.entryOfSlot = grown(this.entryOfSlot, this.slots.size + notes.mentionCount);
    if (this.timesPlaced.length >= notes.capacity) return;
    this.timesPlaced = new Int32Array(notes.capacity);
    this.entryOfMention = new Int32Array(notes.capacity);
  }

  private enterMentions({ notes, graph, flow, lines }: CountedFunction): void {
    const { firstMention, mentionEnd, mentions } = notes;
    const { slots, entryOfSlot, entryOfMention } = this;
    lines.clear();
    let source = 0;
    for (let block = 0; block < notes.blocks; block++) {
      const count = flow.blockCounts[block];
      const ordinaryFlags = LINE_ORDINARY | (count === 0 ? LINE_HAS_UNEXECUTED_BLOCK : 0);
      const flags = graph.blockKinds[block] & BLOCK_EXCEPTIONAL ? 0 : ordinaryFlags;
      for (let mention = firstMention[block]; mention < mentionEnd[block]; mention++) {
        const line = mentions[mention];
        if (line < 0) {
          source = ~line;
          continue;
        }
        const slot = slots.of(source, line);
        let entry = entryOfSlot[slot];
        if (entry >= lines.entryEnd || lines.slot[entry] !== slot)
          entry = entryOfSlot[slot] = lines.addEntry(slot, source, line);
        lines.mentionSum[entry] += count;
        lines.flags[entry] |= flags;
        entryOfMention[mention] = entry;
      }
    }
  }

  private placeOnHighestLines({ notes, lines }: CountedFunction): void {
    const { firstMention, mentionEnd, mentions } = notes;
    for (let block = 1; block < notes.blocks - 1; block++) {
      const end = mentionEnd[block];
      let entry = 0;
      let highest = 0;
      for (let mention = firstMention[block]; mention < end; mention++) {
        if (mentions[mention] < 0) highest = 0;
        else if (mentions[mention] > highest) {
          highest = mentions[mention];
          entry = this.entryOfMention[mention];
        }
        // A stretch with no lines of its own places the block on the previous stretch's line again.
        if (entry !== 0 && (mention + 1 === end || mentions[mention + 1] < 0)) lines.place(entry, block, true);
      }
    }
  }

  private placeOnLastLine({ notes, lines }: CountedFunction): void {
    let entry = 0;
    for (let block = 0; block < notes.blocks - 1; block++) {
      for (let mention = notes.firstMention[block]; mention < notes.mentionEnd[block]; mention++) {
        if (notes.mentions[mention] > 0) entry = this.entryOfMention[mention];
      }
      if (entry !== 0 && block !== 0) lines.place(entry, block, true);
    }
  }

  private placeOnEveryLine({ notes, lines }: CountedFunction): void {
    for (let block = 0; block < notes.blocks; block++) {
      const end = notes.mentionEnd[block];
      for (let mention = notes.firstMention[block]; mention < end; mention++) {
        const line = notes.mentions[mention];
        if (line > 0) lines.place(this.entryOfMention[mention], block, line === notes.mentions[end - 1]);
      }
    }
  }

  private countEntries(fn: CountedFunction, byFlow: boolean): void {
    const { lines, graph, flow } = fn;
    const { placedBlock, nextPlacement } = lines;
    for (let entry = 1; entry < lines.entryEnd; entry++) {
      const first = lines.firstPlacement[entry];
      const countsFlow = first !== 0 && byFlow;
      let flags = countsFlow ? LINE_COUNTS_FLOW : 0;
      let inflow = 0;
      for (let placement = first; placement !== 0; placement = nextPlacement[placement]) {
        if (graph.blockKinds[placedBlock[placement]] & BLOCK_BRANCHES) flags |= LINE_BRANCHES;
        inflow += flow.inflow[placedBlock[placement]];
      }
      lines.flags[entry] |= flags;
      lines.count[entry] = countsFlow ? inflow : lines.mentionSum[entry];
      if (countsFlow && !flow.isIdle) this.correctForFlowWithin(fn, entry);
    }
  }

  /** What goes from one placed block to another does not enter the line, but what circles among them counts. */
  private correctForFlowWithin({ notes, graph, flow, lines }: CountedFunction, entry: number): void {
    const { placedBlock, nextPlacement } = lines;
    const { timesPlaced } = this;
    const first = lines.firstPlacement[entry];
    for (let placement = first; placement !== 0; placement = nextPlacement[placement])
      timesPlaced[placedBlock[placement]]++;
    let mayCircle = false;
    for (let placement = first, previous = -1; placement !== 0; placement = nextPlacement[placement]) {
      const block = placedBlock[placement];
      for (let arc = notes.firstArc[block]; arc < notes.arcEnd[block] && block !== previous; arc++) {
        const to = notes.arcTo[arc];
        const within = flow.arcCounts[arc] * timesPlaced[to];
        lines.count[entry] -= within;
        if (within > 0 && to <= block) mayCircle = true;
      }
      previous = block;
    }
    for (let placement = first; placement !== 0; placement = nextPlacement[placement])
      timesPlaced[placedBlock[placement]] = 0;
    if (mayCircle) lines.count[entry] += flowInCycles(lines.blocksOf(entry), notes, graph, flow);
  }
}
