import type { CountedRecord } from "../../formats/covmap/counted-record.js";
import { REGION_CODE } from "../../formats/covmap/function-regions.js";
import { LineWalker } from "../../model/line-walker.js";
import { Segments } from "../../model/segments.js";
import type { Tally } from "../../model/totals.js";
import type { Views } from "./views.js";

const MEASURES = ["regions", "lines", "branches", "mcdc", "functions", "instantiations"] as const;

export type Measure = (typeof MEASURES)[number];
export type Summary = Record<Measure, Tally>;
export type FunctionFilter = (record: CountedRecord) => boolean;

export function percentOf({ covered, total }: Tally): number {
  return total === 0 ? 0 : (covered / total) * 100;
}

export function sumOf(summaries: Summary[]): Summary {
  return combined(summaries, (left, right) => left + right);
}

function combined(summaries: Summary[], combine: (left: number, right: number) => number): Summary {
  const result = emptySummary();
  for (const summary of summaries) {
    for (const measure of MEASURES) {
      result[measure].covered = combine(result[measure].covered, summary[measure].covered);
      result[measure].total = combine(result[measure].total, summary[measure].total);
    }
  }
  return result;
}

function emptySummary(): Summary {
  const none = (): Tally => ({ covered: 0, total: 0 });
  return { regions: none(), lines: none(), branches: none(), mcdc: none(), functions: none(), instantiations: none() };
}

function count(tally: Tally, isCovered: boolean): void {
  tally.total++;
  if (isCovered) tally.covered++;
}

/** llvm-cov's totals. They are sums over functions, so they need not agree with its listings. */
export class Summaries {
  private readonly segments = new Segments();

  constructor(private readonly views: Views) {}

  ofFunction(record: CountedRecord): Summary {
    const summary = emptySummary();
    const { mainFile } = record;
    count(summary.functions, record.entryCount !== 0);
    count(summary.instantiations, record.entryCount !== 0);
    for (let region = 0; region < record.regions; region++)
      if (record.kind(region) === REGION_CODE) count(summary.regions, record.count(region) !== 0);
    if (mainFile < 0) return summary;
    for (const lines = new LineWalker(this.views.segmentsOf(record, mainFile, this.segments)); lines.nextWithCode(); )
      count(summary.lines, lines.count !== 0);
    record.forEachBranchUnder(mainFile, (region) => {
      if (!record.isFolded(region, true)) count(summary.branches, record.count(region, true) !== 0);
      if (!record.isFolded(region, false)) count(summary.branches, record.count(region, false) !== 0);
    });
    for (const { file, conditions, pairs } of record.decisions) {
      conditions.forEach((region, place) => {
        if (file === mainFile && !record.isConstantCondition(region)) count(summary.mcdc, pairs[place] !== undefined);
      });
    }
    return summary;
  }

  /** A template counts as much as the best of its instantiations, measure by measure. */
  ofSource(filename: string, isWanted: FunctionFilter = () => true): Summary {
    const groups = this.views.instantiationsIn(filename).map((group) => {
      const own = group.filter(isWanted).map((record) => this.ofFunction(record));
      if (group.length === 1) return own[0] ?? emptySummary();
      const best = { ...combined(own, Math.max), instantiations: sumOf(own).instantiations };
      if (own.length > 0 && group.some(({ entryCount }) => entryCount !== 0)) best.functions.covered = 1;
      return best;
    });
    return sumOf(groups);
  }
}
