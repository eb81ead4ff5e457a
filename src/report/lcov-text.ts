// What lcov 1.16 prints, which CI services match with patterns.

import path from "node:path";
import { commonFolder } from "../base/paths.js";
import { fixed } from "../base/printf.js";
import { printable } from "../base/text.js";
import type { ItemKind } from "../formats/lcov/tracefile.js";
import type { Tally } from "../model/totals.js";

export type TraceTotals = Record<ItemKind, Tally>;

const NOUNS: Record<ItemKind, string> = {
  lines: "line",
  functions: "function",
  branches: "branch",
  conditions: "condition",
};
const COLUMNS: [ItemKind, string, number][] = [
  ["lines", "Lines", 12],
  ["functions", "Functions", 11],
  ["branches", "Branches", 12],
];
const RATE_WIDTH = 5;
const COLUMNS_WIDTH = 38;

export function renderRates(heading: string, totals: TraceTotals, kinds: ItemKind[], precision = 1): string {
  const lines = kinds.map((kind) => {
    const { covered, total } = totals[kind];
    const figures = `${rateOf(totals[kind], precision)} (${covered} of ${total} ${total === 1 ? NOUNS[kind] : kind})`;
    return `  ${kind.padEnd(11, ".")}: ${total === 0 ? "no data found" : figures}\n`;
  });
  return `${heading} coverage rate:\n${lines.join("")}`;
}

/** Files stand under their common folder, or under their own if that makes their names too long. Without a `width`, they have their whole paths. */
export function renderList(files: [string, TraceTotals][], total: TraceTotals, width: number | undefined): string {
  const paths = files.map(([file]) => file);
  const common = paths.every((file) => path.isAbsolute(file)) ? commonFolder(paths) : undefined;
  const isShort =
    common !== undefined && paths.every((file) => path.relative(common, file).length <= (width ?? 0) - COLUMNS_WIDTH);
  const rows = files.map(([file, totals]) => {
    const folder = width === undefined ? "" : (isShort ? common : path.dirname(file)).replace(/\/?$/, "/");
    return { folder, name: printable(file.startsWith(folder) ? file.slice(folder.length) : file), totals };
  });
  const nameWidth = rows.reduce((widest, { name }) => Math.max(widest, name.length), "Filename".length);
  const line = (name: string, cell: (kind: ItemKind, title: string, size: number) => string): string =>
    `${name.padEnd(nameWidth)}${COLUMNS.map((column) => `|${cell(...column)}`).join("")}\n`;
  const figures = (name: string, totals: TraceTotals): string =>
    line(name, (kind, _, size) => {
      const rate = totals[kind].total === 0 ? "-" : rateOf(totals[kind], 1).replace("100.0", "100");
      return `${rate.padStart(RATE_WIDTH)} ${shortened(totals[kind].total, size - RATE_WIDTH - 1)}`;
    });
  const rule = `${"=".repeat(nameWidth + COLUMNS_WIDTH)}\n`;
  const body = rows.map(({ folder, name, totals }, index) => {
    const heading =
      folder === (rows[index - 1]?.folder ?? "") ? "" : `${index > 0 ? "\n" : ""}[${printable(folder)}]\n`;
    return heading + figures(name, totals);
  });
  const headings =
    line("", (_, title, size) => title.padEnd(size)) +
    line("Filename", (_, __, size) => `Rate${"Num".padStart(size - "Rate".length)}`);
  return headings + rule + body.join("") + rule + figures("Total:".padStart(nameWidth), total);
}

function rateOf({ covered, total }: Tally, precision: number): string {
  const step = 10 ** -precision;
  const percent = Math.min(
    Math.max((100 * covered) / total, covered > 0 ? step : 0),
    covered < total ? 100 - step : 100,
  );
  return `${fixed(percent, precision)}%`;
}

function shortened(count: number, width: number): string {
  const forms = [String(count), `${Math.trunc(count / 1e3)}k`, `${Math.trunc(count / 1e6)}M`];
  return (forms.find(({ length }) => length <= width) ?? "#").padStart(width);
}
