import type { AppliedExclusion } from "../../../analysis/exclusions.js";
import { isInRanges } from "../../../analysis/patch.js";
import { firstAtLeast, placeOf } from "../../../base/search.js";
import { OUTCOME_METRICS } from "../../../model/metrics.js";
import { type Extent, unpackPlace } from "../../../model/places.js";
import { type ExplainedItem, explainLine } from "../../explain.js";
import type { FileData, FunctionData } from "../data.js";
import type { Token } from "./highlight.js";
import { ShownText } from "./shown-text.js";

export type Status = "missed" | "partial" | "covered" | "excluded" | "blank";

const CONTEXT_LINES = 3;

/** Answers questions about one source's lines. */
export class SourceModel {
  readonly text: ShownText | undefined;
  readonly highestCount: number;
  /** The lines where a gap starts. A run of missed lines is one gap. */
  readonly gaps: number[];
  /** The lines that have a missed outcome or a function that was never called. */
  private readonly flawed = new Set<number>();
  /** By line: what is missed and starts or ends there. */
  private readonly missedExtents = new Map<number, { extent: Extent; kind: string }[]>();
  private readonly functionsByLine = new Map<number, FunctionData[]>();
  private readonly linesByTest = new Map<string, number[]>();

  constructor(
    path: string,
    readonly data: FileData,
    bytes: Uint8Array | undefined,
  ) {
    const { numbers, counts } = data.lines;
    this.text = bytes && new ShownText(path, bytes);
    this.highestCount = counts.reduce((highest, count) => Math.max(highest, count), 1);
    this.findMissedOutcomes();
    for (const fn of data.functions) {
      if (!this.functionsByLine.get(fn.line)?.push(fn)) this.functionsByLine.set(fn.line, [fn]);
      if (fn.count === 0) this.flawed.add(fn.line);
    }
    const runs = numbers.filter(
      (line, place) => counts[place] === 0 && (counts[place - 1] !== 0 || this.functionsByLine.has(line)),
    );
    this.gaps = ordered([...runs, ...[...this.flawed].filter((line) => this.countOf(line) !== 0)]);
  }

  /** Undefined for a line without code. */
  countOf(line: number): number | undefined {
    return this.data.lines.counts[placeOf(this.data.lines.numbers, line)];
  }

  statusOf(line: number): Status {
    const count = this.countOf(line);
    if (count === 0) return "missed";
    if (this.flawed.has(line)) return "partial";
    if (count !== undefined) return "covered";
    return this.exclusionsOf(line).some(({ items }) => items.lines) ? "excluded" : "blank";
  }

  exclusionsOf(line: number): AppliedExclusion[] {
    return this.data.exclusions.filter(({ firstLine, lastLine }) => firstLine <= line && line <= lastLine);
  }

  functionsAt(line: number): FunctionData[] {
    return this.functionsByLine.get(line) ?? [];
  }

  itemsOf(line: number): ExplainedItem[] {
    return OUTCOME_METRICS.flatMap((metric) =>
      explainLine(metric, this.data.outcomes[metric], line, this.data.isChanged ? undefined : this.text),
    );
  }

  isChanged(line: number): boolean {
    return isInRanges(this.data.changedLines, line);
  }

  movementOf(line: number): "gained" | "lost" | undefined {
    return placeOf(this.data.lost, line) >= 0 ? "lost" : placeOf(this.data.gained, line) >= 0 ? "gained" : undefined;
  }

  linesOfTest(name: string): number[] {
    let lines = this.linesByTest.get(name);
    if (!lines) {
      let next = 0;
      lines = (this.data.tests.find((test) => test.name === name)?.runs ?? []).flatMap((length, turn) => {
        next += length;
        return turn % 2 === 1 ? this.data.lines.numbers.slice(next - length, next) : [];
      });
      this.linesByTest.set(name, lines);
    }
    return lines;
  }

  testsOf(line: number): string[] {
    const place = placeOf(this.data.lines.numbers, line);
    const includes = (runs: number[]): boolean => {
      let next = 0;
      let turn = 0;
      while (turn < runs.length && next + runs[turn] <= place) next += runs[turn++];
      return turn < runs.length && turn % 2 === 1;
    };
    return place < 0 ? [] : this.data.tests.filter(({ runs }) => includes(runs)).map(({ name }) => name);
  }

  /** The parts of a line that are missed, in characters. */
  marksOf(line: number): Token[] {
    const { text } = this;
    if (!text || this.data.isChanged || !this.countOf(line)) return [];
    const words = text.lineOf(line);
    return (this.missedExtents.get(line) ?? []).map(({ extent, kind }) => ({
      start: extent.line === line ? text.offsetOf(line, extent.column) : words.search(/\S|$/),
      end: extent.endLine === line ? text.offsetOf(line, extent.endColumn) : words.trimEnd().length,
      kind,
    }));
  }

  /** The lines that the diff or the baseline says something about. */
  linesWithChanges(): number[] {
    const { changedLines, gained, lost } = this.data;
    return ordered([...changedLines.flatMap(([first, last]) => span(first, last)), ...gained, ...lost]);
  }

  linesWithGaps(): number[] {
    const { numbers, counts } = this.data.lines;
    return ordered([...numbers.filter((_, place) => counts[place] === 0), ...this.flawed]);
  }

  /** A row is a line, or a negative count of the lines left out there. With `wanted`, only those and their neighbours. */
  rowsFor(wanted: number[] | undefined): number[] {
    const lastLine = this.text?.lineCount ?? 0;
    const { numbers } = this.data.lines;
    const lines = wanted
      ? ordered(
          wanted.flatMap((line) =>
            line > lastLine ? line : span(line - CONTEXT_LINES, Math.min(line + CONTEXT_LINES, lastLine)),
          ),
        )
      : span(1, lastLine).concat(
          ordered([
            ...numbers.slice(firstAtLeast(numbers, lastLine + 1)),
            ...[...this.flawed].filter((line) => line > lastLine),
          ]),
        );
    const rows: number[] = [];
    let previous = 0;
    for (const line of lines) {
      if (line < 1) continue;
      if (line > previous + 1 && previous < lastLine) rows.push(previous + 1 - line);
      rows.push(line);
      previous = line;
    }
    if (previous < lastLine) rows.push(previous - lastLine);
    return rows;
  }

  private findMissedOutcomes(): void {
    for (const metric of OUTCOME_METRICS) {
      const { lines, starts, counts, places } = this.data.outcomes[metric];
      for (let group = 0; group < lines.length; group++) {
        for (let outcome = starts[group]; outcome < starts[group + 1]; outcome++) {
          if (counts[outcome] > 0) continue;
          this.flawed.add(lines[group]);
          const { way, extent } = unpackPlace(places[outcome], lines[group]);
          const mark = extent && { extent, kind: way === "runs" ? "never" : "one-way" };
          for (const line of mark ? new Set([mark.extent.line, mark.extent.endLine]) : [])
            if (mark && !this.missedExtents.get(line)?.push(mark)) this.missedExtents.set(line, [mark]);
        }
      }
    }
  }
}

function span(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
}

function ordered(lines: number[]): number[] {
  return Array.from(Int32Array.from(new Set(lines)).sort());
}
