// A marker is a word in the source, most often in a comment:
//
//   abort(); // LCOV_EXCL_LINE
//   if (!p)  // ARCWISE_EXCL_LINE(branches): malloc does not fail in tests

import { firstAtLeast } from "../base/search.js";
import type { SourceText } from "../base/source-text.js";
import { suggestion } from "../base/suggestion.js";
import type { Exclusion } from "../model/exclusion.js";
import { type FunctionExtent, functionAt } from "../model/function-extents.js";
import { isMetric, METRICS, type Metric } from "../model/metrics.js";

/** Every marker has one of these in it. They start with rare letters, which makes the search quick. */
const SIGNS = [Buffer.from("XCL_"), Buffer.from("V_UNREACHABLE_")];
const MARKER = /(?<![A-Za-z0-9])(?:LCOV|GCOVR?|ARCWISE)_((?:EXCL|UNREACHABLE)_[A-Z_]*[A-Z])(?:\(([^)]*)\))?/g;

export const BRANCH_METRICS: Metric[] = ["branches", "conditions", "mcdc"];

type Scope = Pick<Exclusion, "metrics" | "only">;

/** Each of these comes with `_LINE`, `_START` and `_STOP`. */
const FAMILIES: Record<string, Scope> = {
  EXCL: {},
  UNREACHABLE: {},
  EXCL_BR: { metrics: BRANCH_METRICS },
  EXCL_EXCEPTION_BR: { metrics: ["branches"], only: "exception" },
};

const SINGLES: Record<string, Scope> = {
  EXCL_FUNCTION: {},
  EXCL_BR_SOURCE: { metrics: ["branches"], only: "leading-here" },
  EXCL_BR_WITHOUT_HIT: { metrics: ["branches"], only: "missed" },
};

export interface MarkerFault {
  id: "unbalanced-marker" | "unknown-marker";
  message: string;
}

export function mayHaveMarkers(bytes: Buffer): boolean {
  return SIGNS.some((sign) => bytes.includes(sign));
}

/** Reads one source's markers. A range ends before its stop marker's line. One that is never closed excludes nothing. */
export class Markers {
  readonly exclusions: Exclusion[] = [];
  readonly faults: MarkerFault[] = [];
  /** By family: the ranges that have started, outermost first. */
  private readonly open = new Map<string, Exclusion[]>();

  constructor(
    text: SourceText,
    private readonly functions: FunctionExtent[],
  ) {
    for (const line of linesWithSigns(text)) {
      const words = text.textOf(line);
      const found = [...words.matchAll(MARKER)];
      found.forEach((match, index) => {
        this.read(line, match, words.slice(match.index + match[0].length, found[index + 1]?.index));
      });
    }
    for (const { firstLine, origin } of [...this.open.values()].flat())
      this.unbalanced(
        firstLine,
        `${origin} is never closed, and excludes nothing. Add ${origin.replace(/START$/, "STOP")}`,
      );
  }

  private read(line: number, [whole, name, list]: RegExpExecArray, rest: string): void {
    const origin = whole.replace(/\(.*/, "");
    const [, family = "", part] = /^(.*)_(LINE|START|STOP)$/.exec(name) ?? [];
    const scope = SINGLES[name] ?? FAMILIES[family];
    if (!scope) {
      const prefix = origin.slice(0, -name.length);
      const parts = Object.keys(FAMILIES).flatMap((known) => ["LINE", "START", "STOP"].map((end) => `${known}_${end}`));
      const near = suggestion(name.replace(/END$/, "STOP").replace(/BEGIN$/, "START"), [
        ...parts,
        ...Object.keys(SINGLES),
      ]);
      this.unknown(line, `${origin} is not a marker. ${near.replace("'", `'${prefix}`)}`);
      return;
    }
    // Other tools' markers have no list, and brackets after one hold its reason.
    const isOwn = origin.startsWith("ARCWISE");
    const metrics = isOwn && list !== undefined ? list.split(",").map((metric) => metric.trim()) : undefined;
    const stranger = metrics?.find((metric) => !isMetric(metric));
    const exclusion: Exclusion = {
      firstLine: line,
      lastLine: line,
      ...scope,
      ...(metrics && { metrics: metrics.filter(isMetric) }),
      origin,
      reason: reasonIn(isOwn || list === undefined ? rest : list + rest),
    };
    if (stranger !== undefined) this.unknown(line, `'${stranger}' is not a metric. ${suggestion(stranger, METRICS)}`);
    if (part === "START") this.open.set(family, [...(this.open.get(family) ?? []), exclusion]);
    else if (part === "STOP") this.close(family, exclusion);
    else if (name === "EXCL_FUNCTION") this.addFunction(exclusion);
    else this.exclusions.push(scope.only === "missed" ? withMostMissed(exclusion) : exclusion);
  }

  private close(family: string, { firstLine: line, origin }: Exclusion): void {
    const start = this.open.get(family)?.pop();
    if (start) this.exclusions.push({ ...start, lastLine: Math.max(start.firstLine, line - 1) });
    else
      this.unbalanced(line, `${origin} has no start. Add ${origin.replace(/STOP$/, "START")} above it, or remove it`);
  }

  /** Compilers put a function's start at its name or at its brace, so the marker may stand just above. */
  private addFunction(marker: Exclusion): void {
    const line = marker.firstLine;
    const extent =
      this.functions.find((own) => own.line === line) ??
      this.functions.find((own) => own.line === line + 1) ??
      functionAt(this.functions, line);
    if (extent) this.exclusions.push({ ...marker, firstLine: extent.line, lastLine: extent.endLine });
  }

  private unbalanced(line: number, cause: string): void {
    this.faults.push({ id: "unbalanced-marker", message: `On line ${line}, ${cause}.` });
  }

  private unknown(line: number, cause: string): void {
    this.faults.push({ id: "unknown-marker", message: `On line ${line}, ${cause}` });
  }
}

function linesWithSigns({ bytes, starts }: SourceText): number[] {
  const lines = new Set<number>();
  for (const sign of SIGNS)
    for (let at = bytes.indexOf(sign); at >= 0; at = bytes.indexOf(sign, at + 1))
      lines.add(firstAtLeast(starts, at + 1));
  return [...lines].sort((left, right) => left - right);
}

function reasonIn(rest: string): string {
  return rest
    .replace(/\*\/.*/s, "")
    .replace(/^[\s:,;\-\u2013\u2014]+/, "")
    .trimEnd();
}

/** `GCOVR_EXCL_BR_WITHOUT_HIT: 1/4` allows one of four branches to be missed. */
function withMostMissed(exclusion: Exclusion): Exclusion {
  const [counts = "", missed] = /^([1-9]\d{0,5})\s*\/\s*\d+/.exec(exclusion.reason) ?? [];
  return {
    ...exclusion,
    ...(missed && { item: Number(missed) }),
    reason: reasonIn(exclusion.reason.slice(counts.length)),
  };
}
