import { LINE_COUNTS_FLOW } from "../../formats/gcov/function-lines.js";
import type { ListedFunction, ListedLine } from "./listed-function.js";
import { emptyLine, type ListedSource, setLine } from "./listed-source.js";
import { formatRatio } from "./numbers.js";
import type { Presentation } from "./presentation.js";

export class Summary {
  lines = 0;
  linesRun = 0;
  branches = 0;
  branchesReached = 0;
  branchesTaken = 0;
  calls = 0;
  callsReached = 0;
  outcomes = 0;
  outcomesCovered = 0;
  /** The highest count of a line, which gcov keeps in 32 bits. */
  hottest = 0;

  addArcs(fn: ListedFunction, block: number): void {
    for (const { role, count, reached } of fn.graph.arcsOf(block)) {
      if (role === "call") {
        this.calls++;
        if (reached !== 0) this.callsReached++;
      } else if (role === "branch") {
        this.branches++;
        if (reached !== 0) this.branchesReached++;
        if (count !== 0) this.branchesTaken++;
      }
    }
  }

  addDecision(fn: ListedFunction, block: number): void {
    const outcomes = fn.decisionAt(block);
    if (outcomes === undefined) return;
    this.outcomes += outcomes.length;
    this.outcomesCovered += coveredOutcomes(outcomes);
  }
}

export function coveredOutcomes(outcomes: Uint8Array): number {
  return outcomes.reduce((sum, covered) => sum + covered, 0);
}

/** For a listing, this also adds each group's lines into the source's own, as the listing shows their sum. */
export function summarizeSource(source: ListedSource, { flags, dialect }: Presentation): Summary {
  const summary = new Summary();
  const addLine = (line: ListedLine, isSummed: boolean): void => {
    if (line.flags & LINE_COUNTS_FLOW && line.count > summary.hottest) summary.hottest = line.count % 2 ** 32;
    if (!isSummed) return;
    summary.lines++;
    if (line.count !== 0) summary.linesRun++;
    for (const { fn, block, withArcs } of line.blocks) {
      if (flags.branchProbabilities && withArcs) summary.addArcs(fn, block);
      summary.addDecision(fn, block);
    }
  };
  for (const { groupLines } of source.functions)
    for (const line of groupLines?.values() ?? []) addLine(line, dialect.summarizesGroups);
  for (const line of source.lines) if (line) addLine(line, true);
  if (!flags.jsonFormat)
    for (const { groupLines } of source.functions) if (groupLines) foldIntoSource(groupLines, source, summary);
  return summary;
}

function foldIntoSource(groupLines: Map<number, ListedLine>, source: ListedSource, summary: Summary): void {
  for (const [number, own] of groupLines) {
    let sum = source.lines[number];
    if (sum === undefined) {
      sum = emptyLine();
      setLine(source, number, sum);
      summary.lines++;
    }
    if (sum.count === 0 && own.count !== 0) summary.linesRun++;
    sum.count += own.count;
    sum.flags |= own.flags;
  }
}

export function linesSummary(run: number, lines: number, presentation: Presentation): string {
  return lines === 0 ? "No executable lines\n" : share("Lines executed", run, lines, presentation);
}

export function fileSummary(source: ListedSource, summary: Summary, presentation: Presentation): string {
  const arcs = presentation.flags.branchProbabilities ? arcsSummary(summary, presentation) : "";
  return `File '${source.shownName}'\n${linesSummary(summary.linesRun, summary.lines, presentation)}${arcs}${conditionsSummary(summary, presentation)}`;
}

export function functionSummary(fn: ListedFunction, name: string, presentation: Presentation): string {
  const text = `Function '${name}'\n${linesSummary(fn.newLinesRun, fn.newLines, presentation)}`;
  if (!presentation.dialect.detailsFunctions) return `${text}\n`;
  const summary = new Summary();
  for (let block = 0; block < fn.blocks + 2; block++) {
    summary.addArcs(fn, block);
    summary.addDecision(fn, block);
  }
  return `${text}${arcsSummary(summary, presentation)}${conditionsSummary(summary, presentation)}\n`;
}

function arcsSummary(
  { branches, branchesReached, branchesTaken, calls, callsReached }: Summary,
  presentation: Presentation,
): string {
  const branchText =
    branches === 0
      ? "No branches\n"
      : share("Branches executed", branchesReached, branches, presentation) +
        share("Taken at least once", branchesTaken, branches, presentation);
  return branchText + (calls === 0 ? "No calls\n" : share("Calls executed", callsReached, calls, presentation));
}

function conditionsSummary({ outcomes, outcomesCovered }: Summary, presentation: Presentation): string {
  if (!presentation.flags.conditions) return "";
  return outcomes === 0
    ? "No conditions\n"
    : share("Condition outcomes covered", outcomesCovered, outcomes, presentation);
}

function share(label: string, part: number, whole: number, presentation: Presentation): string {
  return `${label}:${formatRatio(part, whole, 2, presentation)} of ${whole}\n`;
}
