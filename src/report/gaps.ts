import { isInRanges, type LineRange, missedLines, rangesOf } from "../analysis/patch.js";
import { firstAtLeast, placeOf } from "../base/search.js";
import type { SourceText } from "../base/source-text.js";
import { decisionOfGroup, type FileCoverage } from "../model/coverage.js";
import { METRICS, type Metric, OUTCOME_METRICS } from "../model/metrics.js";
import { detailOf, notesOn } from "./decision-words.js";
import { explainLine } from "./explain.js";
import { listFunctions } from "./function-list.js";
import type { Gap } from "./gap.js";
import type { MeasuredFile } from "./measured-file.js";

export interface GapSettings {
  metrics: readonly Metric[];
  joinsLines: boolean;
  /** Absent if the whole source is wanted. */
  within?: LineRange[];
  demangle(symbol: string): string;
}

/** In order. What lies on a line that is listed as missed is not listed again. */
export function gapsIn(
  { shown: path, coverage }: MeasuredFile,
  text: SourceText | undefined,
  settings: GapSettings,
): Gap[] {
  const { metrics, within } = settings;
  const isWanted = (line: number): boolean => !within || isInRanges(within, line);
  const gapAt = (line: number, metric: Metric, message: string, column = 0): Gap => ({
    path,
    line,
    column: column || (text?.indentOf(line) ?? 0) + 1,
    metric,
    message,
  });
  const gaps: Gap[] = [];
  const missed = metrics.includes("lines") ? missedLines(coverage, within) : [];
  for (const [first, last] of settings.joinsLines
    ? rangesOf(missed, coverage.lines.numbers)
    : missed.map((line) => [line, line])) {
    if (first === last) gaps.push(gapAt(first, "lines", "line never ran"));
    else gaps.push({ ...gapAt(first, "lines", `lines ${first} to ${last} never ran`), lastLine: last });
  }
  for (const { symbol, line, count } of metrics.includes("functions")
    ? listFunctions(coverage.functions, String)
    : []) {
    if (count === 0 && isWanted(line))
      gaps.push(gapAt(line, "functions", `function '${settings.demangle(symbol)}' was never called`));
  }
  for (const metric of OUTCOME_METRICS.filter((own) => metrics.includes(own))) {
    for (const line of new Set(coverage[metric].lines)) {
      if (!isWanted(line) || placeOf(missed, line) >= 0) continue;
      for (const { isCovered, extent, number, message } of explainLine(metric, coverage[metric], line, text))
        if (!isCovered)
          gaps.push(
            Object.assign(gapAt(line, metric, message, extent?.line === line ? extent.column : 0), { item: number }),
          );
    }
  }
  if (metrics.includes("mcdc")) addDecisions(gaps, coverage, text);
  const rank = ({ metric }: Gap): number => (metric === "functions" ? -1 : METRICS.indexOf(metric));
  return withoutRepeats(gaps).sort(
    (left, right) => left.line - right.line || left.column - right.column || rank(left) - rank(right),
  );
}

/** The group of `mcdc` that a missed condition is in. */
function groupOf({ line, item = 1 }: Gap, { mcdc: { lines, starts } }: FileCoverage): number {
  return firstAtLeast(starts, starts[firstAtLeast(lines, line)] + 2 * item) - 1;
}

function addDecisions(gaps: Gap[], coverage: FileCoverage, text: SourceText | undefined): void {
  const explained = new Set<number>();
  for (const gap of gaps.filter(({ metric }) => metric === "mcdc")) {
    const group = groupOf(gap, coverage);
    const decision = decisionOfGroup(coverage, group);
    if (!decision || explained.has(group)) continue;
    explained.add(group);
    gap.decision = detailOf(decision, text);
    if (decision.conditions.length > 1) gap.notes = notesOn(gap.decision);
  }
}

/** For a decision of one condition, MC/DC asks for no more than its branches do. */
function withoutRepeats(gaps: Gap[]): Gap[] {
  if (!gaps.some(({ decision }) => decision)) return gaps;
  const branchLines = new Set(gaps.flatMap(({ metric, line }) => (metric === "branches" ? line : [])));
  return gaps.filter(({ decision, line }) => decision?.conditions.length !== 1 || !branchLines.has(line));
}
