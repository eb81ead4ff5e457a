// What lcov 1.16 prints, which CI services match with patterns.

import { fixed } from "../base/printf.js";
import type { ItemKind } from "../formats/lcov/tracefile.js";
import { emptyTally, type Tally } from "../model/totals.js";

export type TraceTotals = Record<ItemKind, Tally>;

/** `talliesOf` gives each source's tally of one kind. */
export function traceTotals(talliesOf: (kind: ItemKind) => Tally[]): TraceTotals {
  const sum = (kind: ItemKind): Tally =>
    talliesOf(kind).reduce(
      (left, right) => ({ covered: left.covered + right.covered, total: left.total + right.total }),
      emptyTally(),
    );
  return { lines: sum("lines"), functions: sum("functions"), branches: sum("branches"), conditions: sum("conditions") };
}

const NOUNS: Record<ItemKind, string> = {
  lines: "line",
  functions: "function",
  branches: "branch",
  conditions: "condition",
};

export function renderRates(heading: string, totals: TraceTotals, kinds: ItemKind[], precision = 1): string {
  const lines = kinds.map((kind) => {
    const { covered, total } = totals[kind];
    const figures = `${rateOf(totals[kind], precision)} (${covered} of ${total} ${total === 1 ? NOUNS[kind] : kind})`;
    return `  ${kind.padEnd(11, ".")}: ${total === 0 ? "no data found" : figures}\n`;
  });
  return `${heading} coverage rate:\n${lines.join("")}`;
}

export function rateOf({ covered, total }: Tally, precision: number): string {
  const step = 10 ** -precision;
  const percent = Math.min(
    Math.max((100 * covered) / total, covered > 0 ? step : 0),
    covered < total ? 100 - step : 100,
  );
  return `${fixed(percent, precision)}%`;
}
