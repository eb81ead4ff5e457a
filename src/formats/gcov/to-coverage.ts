import { mix, mixAgain } from "../../base/hash.js";
import { MAX_COUNT } from "../../base/limits.js";
import { COMPILER_MADE } from "../../model/coverage.js";
import type { CoverageBuilder } from "../../model/coverage-builder.js";
import { OutcomeGroup } from "../../model/outcome-group.js";
import { WAY_FALSE, WAY_JUMP, WAY_THROW, WAY_TRUE } from "../../model/places.js";
import { CompilerMadeBranches } from "./compiler-made.js";
import type { CountedFunction } from "./counted-function.js";
import { LINE_BRANCHES } from "./function-lines.js";
import { BLOCK_BRANCHES, BLOCK_EXCEPTIONAL, BLOCK_THROWS } from "./graph.js";
import { ARC_FAKE, ARC_FALLTHROUGH, ENTRY_BLOCK, type FunctionNotes } from "./notes.js";
import type { GcovObject, ObjectReader } from "./object-reader.js";
import { SharedLines } from "./shared-lines.js";

const MOST_BLOCKS_WITHOUT_LINES = 4;

/** Adds objects to a builder, each counted on its own as `gcov --json-format` counts it. */
export class CoverageConverter {
  private readonly sharedLines: SharedLines;
  private readonly group = new OutcomeGroup();
  private compilerMade: CompilerMadeBranches | undefined = undefined;

  constructor(
    private readonly reader: ObjectReader,
    private readonly builder: CoverageBuilder,
  ) {
    this.sharedLines = new SharedLines(builder.slots);
  }

  /** Returns the names of the functions in which a count was negative or too large, and was clamped. */
  add(object: GcovObject): string[] {
    const { reader, sharedLines } = this;
    const impossible: string[] = [];
    sharedLines.clear();
    for (let fn = reader.next(object); fn !== undefined; fn = reader.next(object)) {
      sharedLines.add(fn, object.header);
      this.addFunction(fn);
      if (!fn.flow.isIdle && hasImpossibleCount(fn)) impossible.push(reader.notes.functionName());
    }
    if (object.hasCounts) sharedLines.settle();
    this.builder.addLines(sharedLines.slots, sharedLines.counts, sharedLines.length);
    return impossible;
  }

  private addFunction(fn: CountedFunction): void {
    const { functions } = this.builder;
    const { notes, lines } = fn;
    const id = functions.named(
      notes.source,
      this.reader.notes.cursor.view,
      notes.nameStart,
      notes.nameEnd - notes.nameStart,
    );
    const family = functions.familyByName(id);
    functions.add(id, family, notes.startLine, notes.endLine, Math.max(fn.flow.blockCounts[ENTRY_BLOCK], 0));
    if (!fn.graph.hasBranches && fn.decisions === undefined) return;
    this.identifyGraph(fn, family);
    this.compilerMade = undefined;
    for (let entry = 1; entry < lines.entryEnd; entry++) {
      if (lines.flags[entry] & LINE_BRANCHES) this.addBranches(fn, entry);
      if (fn.decisions !== undefined) this.addConditions(fn, fn.decisions, entry);
    }
  }

  /** The keys are the same for two compilations of a function only if their graphs are, arc for arc. */
  private identifyGraph({ notes }: CountedFunction, family: number): void {
    let first = mix(mix(0, family), notes.startLine);
    let second = mixAgain(mixAgain(0, family), notes.startLine);
    for (let arc = 0; arc < notes.arcs; arc++) {
      const origin = (notes.arcFrom[arc] << 3) | (notes.arcFlags[arc] & (ARC_FAKE | ARC_FALLTHROUGH));
      first = mix(mix(first, origin), notes.arcTo[arc]);
      second = mixAgain(mixAgain(second, origin), notes.arcTo[arc]);
    }
    this.group.setGraph(first, second);
  }

  private addBranches(fn: CountedFunction, entry: number): void {
    const { notes, graph, lines, flow } = fn;
    const { group } = this;
    for (let placement = lines.firstPlacement[entry]; placement !== 0; placement = lines.nextPlacement[placement]) {
      const block = lines.placedBlock[placement];
      const kind = graph.blockKinds[block];
      if ((kind & BLOCK_BRANCHES) === 0 || lines.placedWithArcs[placement] === 0) continue;
      const isCompilerMade = (kind & (BLOCK_THROWS | BLOCK_EXCEPTIONAL)) !== 0 && this.isCompilerMade(fn, block, entry);
      const end = notes.arcEnd[block];
      group.openDecision(block, isCompilerMade ? COMPILER_MADE : 0, end - notes.firstArc[block]);
      for (let position = notes.firstArc[block]; position < end; position++) {
        const arc = graph.arcOrder[position];
        if (notes.arcFlags[arc] & ARC_FAKE) continue;
        group.push(flow.arcCounts, arc);
        const isThrow = (kind & BLOCK_THROWS) !== 0 && (notes.arcFlags[arc] & ARC_FALLTHROUGH) === 0;
        group.leadsTo(isThrow ? WAY_THROW : WAY_JUMP, firstLineFrom(notes, notes.arcTo[arc], lines.source[entry]));
      }
    }
    group.moveTo(this.builder.branches, lines.slot[entry]);
  }

  private isCompilerMade(fn: CountedFunction, block: number, entry: number): boolean {
    this.compilerMade ??= new CompilerMadeBranches(fn);
    return this.compilerMade.includes(block, fn.lines.flags[entry]);
  }

  private addConditions({ lines }: CountedFunction, decisions: Map<number, Uint8Array>, entry: number): void {
    for (let placement = lines.firstPlacement[entry]; placement !== 0; placement = lines.nextPlacement[placement]) {
      const outcomes = decisions.get(lines.placedBlock[placement]);
      if (outcomes === undefined) continue;
      this.group.openDecision(lines.placedBlock[placement], 0, outcomes.length);
      for (let outcome = 0; outcome < outcomes.length; outcome++) {
        this.group.push(outcomes, outcome);
        this.group.leadsTo(outcome & 1 ? WAY_FALSE : WAY_TRUE, 0);
      }
    }
    this.group.moveTo(this.builder.mcdc, lines.slot[entry]);
  }
}

/** A block's first line in a source, or that of the blocks that follow one without any. 0 if there is none nearby. */
function firstLineFrom(notes: FunctionNotes, start: number, source: number): number {
  for (let block = start, steps = 0; steps < MOST_BLOCKS_WITHOUT_LINES; steps++) {
    for (let mention = notes.firstMention[block], isInSource = false; mention < notes.mentionEnd[block]; mention++) {
      if (notes.mentions[mention] < 0) isInSource = notes.mentions[mention] === ~source;
      else if (isInSource) return notes.mentions[mention];
    }
    if (notes.arcEnd[block] - notes.firstArc[block] !== 1) break;
    block = notes.arcTo[notes.firstArc[block]];
  }
  return 0;
}

/** Fake arcs are not looked at: they are negative whenever a call returns twice, as `fork` does. */
function hasImpossibleCount({ notes, flow, lines }: CountedFunction): boolean {
  let lowest = 0;
  let highest = 0;
  for (let arc = 0; arc < notes.arcs; arc++) {
    if (notes.arcFlags[arc] & ARC_FAKE) continue;
    lowest = Math.min(lowest, flow.arcCounts[arc]);
    highest = Math.max(highest, flow.arcCounts[arc]);
  }
  for (let entry = 1; entry < lines.entryEnd; entry++) lowest = Math.min(lowest, lines.count[entry]);
  return lowest < 0 || highest > MAX_COUNT;
}
