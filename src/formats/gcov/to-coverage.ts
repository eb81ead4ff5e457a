import { grown } from "../../base/arena.js";
import { Hash52 } from "../../base/hash.js";
import { MAX_COUNT } from "../../base/limits.js";
import { COMPILER_MADE, OPENS_DECISION } from "../../model/coverage.js";
import type { CoverageBuilder } from "../../model/coverage-builder.js";
import { familyHash } from "../../model/function-family.js";
import { CompilerMadeBranches } from "./compiler-made.js";
import type { GcovObject } from "./gcov-object.js";
import { BLOCK_BRANCHES, BLOCK_EXCEPTIONAL, BLOCK_THROWS } from "./graph.js";
import { LineCounter } from "./line-counter.js";
import { ARC_FAKE, ARC_FALLTHROUGH, type FunctionNotes, functionName } from "./notes.js";
import { LINE_BRANCHES } from "./object-lines.js";
import { SharedLines } from "./shared-lines.js";

/** Adds objects to a builder, each counted on its own as `gcov --json-format` counts it. */
export class CoverageConverter {
  private readonly counter: LineCounter;
  private readonly sharedLines: SharedLines;
  private readonly hash = new Hash52();
  private outcomeCounts = new Float64Array(256);
  private outcomeFlags = new Uint8Array(256);
  private outcomes = 0;
  private compilerMade: CompilerMadeBranches | undefined;
  private clamped = false;

  /** `isCounted` is by the builder's source numbers. */
  constructor(
    private readonly builder: CoverageBuilder,
    private readonly isCounted: boolean[],
  ) {
    this.counter = new LineCounter(builder.slots);
    this.sharedLines = new SharedLines(builder.slots);
  }

  /** Returns the functions in which a count was negative or too large, and was clamped. */
  add(object: GcovObject, sources: Int32Array): FunctionNotes[] {
    this.counter.count(object, sources);
    this.sharedLines.settle([{ object, sources }]);
    const impossible: FunctionNotes[] = [];
    const { functions } = object.notes;
    for (let index = 0; index < functions.length; index++) {
      if (object.counted[index] === 0) continue;
      this.clamped = false;
      this.addFunction(object, index, sources[functions[index].source]);
      if (this.clamped) impossible.push(functions[index]);
    }
    return impossible;
  }

  private addFunction(object: GcovObject, index: number, source: number): void {
    const { builder, isCounted } = this;
    const { notes, lines } = object;
    const fn = notes.functions[index];
    const name = functionName(notes, fn);
    const family = isCounted[source]
      ? builder.addFunction(
          source,
          name,
          fn.startLine,
          fn.endLine,
          this.possible(object.flow.blockCounts[fn.firstBlock]),
        )
      : familyHash(name);
    this.compilerMade = undefined;
    let graphKey = -1;
    for (let entry = lines.firstEntry[index]; entry < lines.firstEntry[index + 1]; entry++) {
      if (!isCounted[lines.source[entry]]) continue;
      builder.addLine(lines.slot[entry], this.possible(lines.count[entry]));
      const branches = (lines.flags[entry] & LINE_BRANCHES) !== 0;
      if (!branches && fn.decisions === undefined) continue;
      if (graphKey < 0) graphKey = this.graphKey(object, fn, family);
      if (branches) this.addBranches(object, fn, entry, graphKey);
      if (fn.decisions !== undefined) this.addConditions(object, fn, entry, graphKey);
    }
  }

  /** The same for two compilations of a function only if their graphs are the same, arc for arc. */
  private graphKey({ notes }: GcovObject, fn: FunctionNotes, family: number): number {
    const { arcFrom, arcTo, arcFlags } = notes;
    const hash = this.hash.start(family).add(fn.startLine);
    for (let arc = fn.firstArc; arc < fn.arcEnd; arc++) {
      hash
        .add(((arcFrom[arc] - fn.firstBlock) << 3) | (arcFlags[arc] & (ARC_FAKE | ARC_FALLTHROUGH)))
        .add(arcTo[arc] - fn.firstBlock);
    }
    return hash.value();
  }

  private addBranches(object: GcovObject, fn: FunctionNotes, entry: number, graphKey: number): void {
    const { notes, graph, lines, flow } = object;
    const hash = this.hash.start(graphKey);
    this.outcomes = 0;
    for (let placement = lines.firstPlacement[entry]; placement !== 0; placement = lines.nextPlacement[placement]) {
      const block = lines.placedBlock[placement];
      const kind = graph.blockKinds[block];
      if ((kind & BLOCK_BRANCHES) === 0 || lines.placedWithArcs[placement] === 0) continue;
      let origin = 0;
      if (kind & (BLOCK_THROWS | BLOCK_EXCEPTIONAL)) {
        this.compilerMade ??= new CompilerMadeBranches(object, fn);
        if (this.compilerMade.includes(block, lines.flags[entry])) origin = COMPILER_MADE;
      }
      hash.add(block - fn.firstBlock).add(origin);
      let flags = origin | OPENS_DECISION;
      for (let position = notes.firstArc[block]; position < notes.arcEnd[block]; position++) {
        const arc = graph.arcOrder[position];
        if (notes.arcFlags[arc] & ARC_FAKE) continue;
        this.pushOutcome(this.possible(flow.arcCounts[arc]), flags);
        flags = origin;
      }
    }
    if (this.outcomes === 0) return;
    const key = hash.add(this.outcomes).value();
    this.builder.branches.add(lines.slot[entry], key, this.outcomeCounts, this.outcomeFlags, 0, this.outcomes);
  }

  private addConditions({ lines, decisions }: GcovObject, fn: FunctionNotes, entry: number, graphKey: number): void {
    const hash = this.hash.start(graphKey);
    this.outcomes = 0;
    for (let placement = lines.firstPlacement[entry]; placement !== 0; placement = lines.nextPlacement[placement]) {
      const decided = decisions.get(lines.placedBlock[placement]);
      if (decided === undefined) continue;
      hash.add(lines.placedBlock[placement] - fn.firstBlock).add(decided.length);
      for (let outcome = 0; outcome < decided.length; outcome++)
        this.pushOutcome(decided[outcome], outcome === 0 ? OPENS_DECISION : 0);
    }
    if (this.outcomes === 0) return;
    this.builder.mcdc.add(lines.slot[entry], hash.value(), this.outcomeCounts, this.outcomeFlags, 0, this.outcomes);
  }

  private pushOutcome(count: number, flags: number): void {
    if (this.outcomes === this.outcomeCounts.length) {
      this.outcomeCounts = grown(this.outcomeCounts, 0);
      this.outcomeFlags = grown(this.outcomeFlags, 0);
    }
    this.outcomeCounts[this.outcomes] = count;
    this.outcomeFlags[this.outcomes++] = flags;
  }

  private possible(count: number): number {
    if (count >= 0 && count <= MAX_COUNT) return count;
    this.clamped = true;
    return count < 0 ? 0 : MAX_COUNT;
  }
}
