// Regions, branches and decisions are credited to the function's own file. Those within a macro go to
// the line that uses it, as they are different code at each use. Spans stay where they are written, so
// a macro's own lines have the sum over all its uses.
//
// Keys come from positions alone, so every instantiation of a template adds to the same outcomes.

import { mix } from "../../base/hash.js";
import type { CoverageBuilder } from "../../model/coverage-builder.js";
import { LineWalker } from "../../model/line-walker.js";
import { OutcomeGroup } from "../../model/outcome-group.js";
import { type Extent, WAY_FALSE, WAY_MACRO, WAY_RUNS, WAY_TRUE } from "../../model/places.js";
import { Segments } from "../../model/segments.js";
import { SpanList } from "../../model/span-list.js";
import { positionOf } from "../../model/spans.js";
import { decisionsOf, vectorsOf } from "./decisions.js";
import {
  COUNTER_ZERO,
  type FunctionRegions,
  REGION_BRANCH,
  REGION_CODE,
  REGION_DECISION,
  REGION_EXPANSION,
} from "./function-regions.js";

/** What a function's regions do not say about it. */
export interface FunctionFacts {
  name: Uint8Array;
  /** The builder's number for each of its files. */
  sources: Int32Array;
  bitmap: Uint8Array;
  hasByteAlignedBitmap: boolean;
  /** Before Clang 20, a constant condition has zero on both sides, and one zero side is just unreachable code. */
  foldsOneSide: boolean;
  /** A second body under the same name, as other `-D` options give. Its spans would not nest with the first's. */
  isVariant: boolean;
}

/** Adds functions whose counts have been worked out to a builder. */
export class RegionConverter {
  private readonly regions = new OutcomeGroup();
  private readonly branches = new OutcomeGroup();
  private readonly pendingFiles: number[] = [];
  private foldsOneSide = true;

  /** `isCounted` is by the builder's source numbers. */
  constructor(
    private readonly builder: CoverageBuilder,
    private readonly isCounted: readonly boolean[],
  ) {}

  /** Throws a FormatError, before adding anything, if a decision is malformed. */
  add(fn: FunctionRegions, facts: FunctionFacts): void {
    const source = fn.mainFile < 0 ? -1 : facts.sources[fn.mainFile];
    if (source >= 0 && this.isCounted[source]) {
      if (fn.hasDecisions) this.addDecisions(fn, facts, source);
      this.addFunction(fn, facts, source);
      this.foldsOneSide = facts.foldsOneSide;
      this.addOutcomes(fn, source);
    }
    if (facts.isVariant) this.addLines(fn, facts.sources);
    else
      for (let file = 0; file < fn.files; file++)
        if (this.isCounted[facts.sources[file]]) this.addSpans(fn, file, facts.sources[file]);
  }

  private addFunction(fn: FunctionRegions, { name }: FunctionFacts, source: number): void {
    let body = fn.firstRegion[fn.mainFile];
    while (body < fn.firstRegion[fn.mainFile + 1] && fn.kind[body] >= REGION_BRANCH) body++;
    if (body === fn.firstRegion[fn.mainFile + 1]) return;
    const start = ownNameStart(name);
    const { functions } = this.builder;
    const id = functions.named(
      source,
      new DataView(name.buffer, name.byteOffset, name.length),
      start,
      name.length - start,
    );
    // Instantiations start in the same column.
    functions.add(id, fn.column[body], fn.line[body], fn.endLine[body], Math.max(fn.count[body], 0));
  }

  private addSpans(fn: FunctionRegions, file: number, source: number): void {
    const { slots, spans } = this.builder;
    for (let region = fn.firstRegion[file]; region < fn.firstRegion[file + 1]; region++) {
      const kind = fn.kind[region];
      const line = fn.line[region];
      if (kind < REGION_BRANCH)
        spans.add(
          slots.of(source, line),
          line,
          fn.column[region],
          fn.endLine[region],
          fn.endColumn[region],
          kind,
          fn.count,
          region,
        );
    }
  }

  /** A line's regions are one group. Each branch, and each use of a macro, is a group of its own, ordered by column. */
  private addOutcomes(fn: FunctionRegions, source: number): void {
    const { builder, regions, branches } = this;
    const end = fn.firstRegion[fn.mainFile + 1];
    for (let region = fn.firstRegion[fn.mainFile]; region < end; region++) {
      this.gather(fn, region, region);
      for (let file = this.pendingFiles.pop(); file !== undefined; file = this.pendingFiles.pop()) {
        for (let inner = fn.firstRegion[file]; inner < fn.firstRegion[file + 1]; inner++)
          this.gather(fn, inner, region);
      }
      const line = fn.line[region];
      if (branches.length > 0) branches.moveAt(builder.branches, builder.slots.of(source, line), fn.column[region]);
      if (regions.length > 0 && (region + 1 === end || fn.line[region + 1] !== line))
        regions.moveTo(builder.regions, builder.slots.of(source, line));
    }
  }

  /** `own` is the region itself, or the use of the macro that it lies in. */
  private gather(fn: FunctionRegions, region: number, own: number): void {
    const kind = fn.kind[region];
    if (kind === REGION_EXPANSION) this.pendingFiles.push(fn.detail[region]);
    if (kind !== REGION_CODE && (kind < REGION_BRANCH || kind === REGION_DECISION)) return;
    const place = mix(mix(mix(fn.line[region], fn.column[region]), fn.endLine[region]), fn.endColumn[region]);
    if (kind === REGION_CODE) {
      this.regions.openDecision(place, 0, 1);
      push(this.regions, fn, fn.count, region, own, WAY_RUNS);
    } else if (!this.isConstant(fn, region, 2)) {
      const hasTrue = fn.counter[region] !== COUNTER_ZERO || !this.foldsOneSide;
      const hasFalse = fn.falseCounter[region] !== COUNTER_ZERO || !this.foldsOneSide;
      this.branches.openDecision(place + (hasTrue ? 1 : 0), 0, hasTrue && hasFalse ? 2 : 1);
      if (hasTrue) push(this.branches, fn, fn.count, region, own, WAY_TRUE);
      if (hasFalse) push(this.branches, fn, fn.falseCount, region, own, WAY_FALSE);
    }
  }

  /** Whether at least this many of a branch's sides are known never to be taken. */
  private isConstant(fn: FunctionRegions, region: number, sides: number): boolean {
    return Number(fn.counter[region] === COUNTER_ZERO) + Number(fn.falseCounter[region] === COUNTER_ZERO) >= sides;
  }

  /** A decision that lies wholly in a macro is not the function's own. */
  private addDecisions(fn: FunctionRegions, facts: FunctionFacts, source: number): void {
    const decisions = decisionsOf(fn)
      .filter(({ file }) => file === fn.mainFile)
      .map((decision) => {
        const numbers = decision.conditions.map((region) => fn.detail[region]);
        const conditions = decision.conditions.map((region) => ({
          extent:
            region >= fn.firstRegion[fn.mainFile] && region < fn.firstRegion[fn.mainFile + 1]
              ? extentOf(fn, region)
              : undefined,
          isConstant: this.isConstant(fn, region, facts.foldsOneSide ? 1 : 2),
          onTrue: numbers.indexOf(fn.secondDetail[region]),
          onFalse: numbers.indexOf(fn.thirdDetail[region]),
        }));
        const vectors = vectorsOf(fn, decision, facts.bitmap, facts.hasByteAlignedBitmap).map(({ values, result }) => ({
          values: numbers.map((number) => (values[number] === undefined ? "-" : values[number] ? "T" : "F")).join(""),
          result,
          tests: [],
        }));
        return { extent: extentOf(fn, decision.region), variant: "unique-cause" as const, conditions, vectors };
      });
    for (const decision of decisions) this.builder.addDecision(source, decision);
  }

  private addLines(fn: FunctionRegions, sources: Int32Array): void {
    for (const source of new Set(sources.subarray(0, fn.files))) {
      const spans = new SpanList();
      for (let file = 0; file < fn.files; file++) {
        for (
          let region = fn.firstRegion[file];
          region < fn.firstRegion[file + 1] && sources[file] === source;
          region++
        ) {
          if (fn.kind[region] >= REGION_BRANCH) continue;
          spans.add(
            positionOf(fn.line[region], fn.column[region]),
            positionOf(fn.endLine[region], fn.endColumn[region]),
            fn.kind[region],
            Math.max(fn.count[region], 0),
          );
        }
      }
      for (const walker = new LineWalker(spans.moveTo(new Segments())); walker.nextWithCode(); ) {
        this.builder.addLines(
          Int32Array.of(this.builder.slots.of(source, walker.line)),
          Float64Array.of(walker.count),
          1,
        );
      }
    }
  }
}

function push(
  group: OutcomeGroup,
  fn: FunctionRegions,
  counts: Float64Array,
  region: number,
  own: number,
  way: number,
): void {
  group.push(counts, region);
  group.liesAt(own === region ? way : WAY_MACRO, fn.column[own], fn.endLine[own] - fn.line[own], fn.endColumn[own]);
}

function extentOf({ line, column, endLine, endColumn }: FunctionRegions, region: number): Extent {
  return { line: line[region], column: column[region], endLine: endLine[region], endColumn: endColumn[region] };
}

const [DOT, COLON, SEMICOLON, BRACKET] = Buffer.from(".:;[");

/** A static function is counted as `file.c:name`. Objective-C has colons of its own, behind a bracket. */
export function ownNameStart(name: Uint8Array): number {
  let hasExtension = false;
  for (let at = 0; at < name.length && name[at] !== BRACKET; at++) {
    if (name[at] === DOT) hasExtension = true;
    else if (hasExtension && (name[at] === COLON || name[at] === SEMICOLON)) return at + 1;
  }
  return 0;
}
