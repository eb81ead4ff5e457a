// The table of `lcov --list`, in lcov 1.16's layout.

import path from "node:path";
import { printable } from "../base/text.js";
import type { ItemKind } from "../formats/lcov/tracefile.js";
import type { Tally } from "../model/totals.js";
import { rateOf, type TraceTotals } from "./lcov-text.js";

export interface ListLayout {
  width: number;
  /** What percentage of the names may be cut short for the sake of a common folder. */
  truncateMax: number;
}

const COLUMNS: { kind: ItemKind; title: string; wide: number; narrow: number }[] = [
  { kind: "lines", title: "Lines", wide: 12, narrow: 11 },
  { kind: "functions", title: "Functions", wide: 11, narrow: 9 },
  { kind: "branches", title: "Branches", wide: 12, narrow: 10 },
];
/** What the columns take together, with their bars. */
const FIGURES_WIDTH = { wide: 38, narrow: 33 };
const RATE_WIDTH = 5;
const HEADING = "Filename";

/** Without a `layout`, files have their whole paths, and the table is as wide as they need. */
export function renderList(files: [string, TraceTotals][], total: TraceTotals, layout: ListLayout | undefined): string {
  const shared =
    layout &&
    sharedFolder(
      files.map(([file]) => file),
      layout,
    );
  const rows = files.map(([file, totals]) => {
    if (!layout || shared === "/") return { folder: "", name: printable(file), totals };
    const folder = shared && file.startsWith(shared) ? shared : path.posix.join(path.posix.dirname(file), "/");
    return { folder, name: printable(file.startsWith(folder) ? file.slice(folder.length) : file), totals };
  });
  const longest = rows.reduce((widest, { name }) => Math.max(widest, name.length), HEADING.length);
  const form = layout && longest + FIGURES_WIDTH.wide > layout.width ? "narrow" : "wide";
  const margin = Math.min(Math.max(longest >> 1, 4), 8);
  const nameWidth = layout
    ? Math.max(Math.min(longest + margin, layout.width - FIGURES_WIDTH[form]), HEADING.length)
    : longest;

  const line = (name: string, cell: (column: (typeof COLUMNS)[number]) => string): string =>
    `${elided(name, nameWidth).padEnd(nameWidth)}${COLUMNS.map((column) => `|${cell(column)}`).join("")}\n`;
  const figures = (name: string, totals: TraceTotals): string =>
    line(name, (column) => cellOf(totals[column.kind], column[form]));
  const rule = `${"=".repeat(nameWidth + FIGURES_WIDTH[form])}\n`;
  const body = rows.map(({ folder, name, totals }, index) => {
    const opensFolder = folder !== (rows[index - 1]?.folder ?? "");
    return (opensFolder ? `${index > 0 ? "\n" : ""}[${printable(folder)}]\n` : "") + figures(name, totals);
  });
  const headings =
    line("", (column) => column.title.padEnd(column[form])) +
    line(HEADING, (column) => `Rate${"Num".padStart(column[form] - "Rate".length)}`);
  return headings + rule + body.join("") + rule + figures("Total:".padStart(nameWidth), total);
}

/** Of the folders under which enough names fit, the one with the most files, and then the deepest. */
function sharedFolder(files: string[], { width, truncateMax }: ListLayout): string | undefined {
  const lengths = new Map<string, number[]>();
  for (const file of files) {
    for (let end = file.indexOf("/") + 1; end > 0; end = file.indexOf("/", end) + 1) {
      const folder = file.slice(0, end);
      // lcov takes the top folder's one slash for a name's first character.
      const length = file.length - Math.max(end, 2);
      if (!lengths.get(folder)?.push(length)) lengths.set(folder, [length]);
    }
  }
  const fits = (names: number[]): boolean =>
    100 * names.filter((length) => length > width - FIGURES_WIDTH.narrow).length <= truncateMax * names.length;
  return [...lengths]
    .filter(([, names]) => fits(names))
    .sort((left, right) => right[1].length - left[1].length || right[0].length - left[0].length)[0]?.[0];
}

function elided(name: string, width: number): string {
  const tail = (width - 3) >> 1;
  return name.length <= width ? name : `${name.slice(0, width - 3 - tail)}...${name.slice(-tail)}`;
}

function cellOf(tally: Tally, width: number): string {
  const rate = tally.total === 0 ? "-" : rateOf(tally, 1).replace("100.0", "100");
  const room = width - RATE_WIDTH - 1;
  const forms = [String(tally.total), `${Math.trunc(tally.total / 1e3)}k`, `${Math.trunc(tally.total / 1e6)}M`];
  return `${rate.padStart(RATE_WIDTH)} ${(forms.find(({ length }) => length <= room) ?? "#").padStart(room)}`;
}
