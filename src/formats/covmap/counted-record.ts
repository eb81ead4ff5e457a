import type { Arena } from "../../base/arena.js";
import { coverageOfDecision, type Decision, type DecisionCoverage, decisionsOf } from "./decisions.js";
import {
  COUNTER_ZERO,
  type FunctionRegions,
  REGION_BRANCH,
  REGION_DECISION,
  REGION_EXPANSION,
} from "./function-regions.js";

const FIELDS = 6;
const KIND_BITS = 7;
const TRUE_IS_FOLDED = 8;
const FALSE_IS_FOLDED = 16;

export interface CountedDecision extends Decision, DecisionCoverage {
  /** In the order of `conditions`: each one's place in a vector's values. */
  numbers: number[];
}

/** What a function's regions do not say about it. */
export interface RecordFacts {
  name: string;
  /** By the function's own numbers for its files. */
  filenames: string[];
  bitmap: Uint8Array;
  hasByteAlignedBitmap: boolean;
  foldsOneSide: boolean;
}

/** A lasting copy of one function's regions, with their counts. A negative count stands for 2^64 more. */
export class CountedRecord {
  readonly name: string;
  readonly filenames: string[];
  readonly mainFile: number;
  readonly regions: number;
  readonly decisions: CountedDecision[];
  /** The first region that is not a branch or a decision, or -1. Its count is the function's. */
  readonly entry: number = -1;
  private readonly fields: Int32Array;
  private readonly counts: Float64Array;

  /** Throws a FormatError if a decision is malformed. */
  constructor(fn: FunctionRegions, facts: RecordFacts, arena: Arena) {
    this.name = facts.name;
    this.filenames = facts.filenames;
    this.mainFile = fn.mainFile;
    this.regions = fn.regions;
    this.decisions = decisionsOf(fn).map((decision) => ({
      ...decision,
      ...coverageOfDecision(fn, decision, facts.bitmap, facts.hasByteAlignedBitmap),
      numbers: decision.conditions.map((region) => fn.detail[region]),
    }));
    const fields = arena.int32(FIELDS * fn.regions + fn.files + 1);
    const counts = arena.float64(2 * fn.regions);
    for (let region = 0, at = 0; region < fn.regions; region++) {
      const kind = fn.kind[region];
      const zeros =
        (fn.counter[region] === COUNTER_ZERO ? TRUE_IS_FOLDED : 0) |
        (fn.falseCounter[region] === COUNTER_ZERO ? FALSE_IS_FOLDED : 0);
      fields[at++] = kind | (facts.foldsOneSide || zeros === (TRUE_IS_FOLDED | FALSE_IS_FOLDED) ? zeros : 0);
      fields[at++] = fn.line[region];
      fields[at++] = fn.column[region];
      fields[at++] = fn.endLine[region];
      fields[at++] = fn.endColumn[region];
      fields[at++] = kind === REGION_EXPANSION ? fn.detail[region] : 0;
      counts[2 * region] = fn.count[region];
      counts[2 * region + 1] = fn.falseCount[region];
      if (this.entry < 0 && kind < REGION_BRANCH) this.entry = region;
    }
    for (let file = 0; file <= fn.files; file++) fields[FIELDS * fn.regions + file] = fn.firstRegion[file];
    this.fields = fields;
    this.counts = counts;
  }

  get entryCount(): number {
    return this.entry < 0 ? 0 : this.count(this.entry);
  }

  /** The next file's first region is this one's end. */
  firstRegion(file: number): number {
    return this.fields[FIELDS * this.regions + file];
  }

  kind(region: number): number {
    return this.fields[FIELDS * region] & KIND_BITS;
  }

  isSpan(region: number): boolean {
    return this.kind(region) < REGION_BRANCH;
  }

  isBranch(region: number): boolean {
    return !this.isSpan(region) && this.kind(region) !== REGION_DECISION;
  }

  /** Whether the compiler knew that a branch never goes this way. */
  isFolded(region: number, side: boolean): boolean {
    return (this.fields[FIELDS * region] & (side ? TRUE_IS_FOLDED : FALSE_IS_FOLDED)) !== 0;
  }

  isConstant(region: number): boolean {
    return this.isFolded(region, true) && this.isFolded(region, false);
  }

  /** An MC/DC condition that cannot go both ways. */
  isConstantCondition(region: number): boolean {
    return this.isFolded(region, true) || this.isFolded(region, false);
  }

  line(region: number): number {
    return this.fields[FIELDS * region + 1];
  }

  column(region: number): number {
    return this.fields[FIELDS * region + 2];
  }

  endLine(region: number): number {
    return this.fields[FIELDS * region + 3];
  }

  endColumn(region: number): number {
    return this.fields[FIELDS * region + 4];
  }

  /** 0 unless the region is an expansion. */
  expandedFile(region: number): number {
    return this.fields[FIELDS * region + 5];
  }

  count(region: number, side = true): number {
    return this.counts[2 * region + (side ? 0 : 1)];
  }

  /** Visits the branches in a file and in the macros that it uses, the innermost first. */
  forEachBranchUnder(top: number, visit: (region: number, file: number) => void): void {
    const files = [top];
    const resumeAt = [this.firstRegion(top)];
    for (let depth = 0; depth >= 0; ) {
      const file = files[depth];
      const end = this.firstRegion(file + 1);
      let region = resumeAt[depth];
      while (region < end && this.kind(region) !== REGION_EXPANSION) region++;
      if (region < end) {
        resumeAt[depth++] = region + 1;
        files[depth] = this.expandedFile(region);
        resumeAt[depth] = this.firstRegion(files[depth]);
        continue;
      }
      for (region = this.firstRegion(file); region < end; region++) if (this.isBranch(region)) visit(region, file);
      depth--;
    }
  }
}
