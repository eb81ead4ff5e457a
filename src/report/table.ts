import { formatPercent, gradeOf } from "../base/percent.js";
import { printable } from "../base/text.js";
import { HEADINGS, METRICS, type Metric } from "../model/metrics.js";
import type { Tally } from "../model/totals.js";
import { elideStart, type Paint, painter, widthOf } from "./style.js";
import type { Report } from "./summary.js";
import { type Row, type RowOrder, tableRows } from "./table-rows.js";

export interface TableOptions {
  order: RowOrder;
  depth: number | undefined;
  /** Undefined if lines may be of any length. */
  columns: number | undefined;
  colour: boolean;
}

const GAP = "  ";
const PERCENT_WIDTH = "100.0%".length;
/** Counts give way before paths get shorter than the first, and whole columns before the second. */
const COMFORTABLE_PATH_WIDTH = 24;
const LEAST_PATH_WIDTH = 12;
const GRADE_STYLES = { good: "green", fair: "yellow", poor: "red" } as const;

interface Column {
  metric: Metric;
  /** 0 if only the percentage is shown. */
  countsWidth: number;
  width: number;
}

export function renderTable(report: Report, { order, depth, columns: available, colour }: TableOptions): string {
  const paint = painter(colour);
  const rows = tableRows(report.files, order, depth).map(({ path, totals }) => ({ path: printable(path), totals }));
  const total: Row = { path: "Total", totals: report.totals };
  const longestPath = rows.reduce((widest, { path }) => Math.max(widest, widthOf(path)), total.path.length);
  const { columns, pathWidth } = layOut(report, longestPath, available ?? Number.POSITIVE_INFINITY);

  const line = ({ path, totals }: Row, isSum: boolean): string => {
    const shown = elideStart(path, pathWidth);
    const nameStart = shown.lastIndexOf("/") + 1;
    const label = isSum ? paint("bold", shown) : paint("dim", shown.slice(0, nameStart)) + shown.slice(nameStart);
    let text = label + " ".repeat(pathWidth - widthOf(shown));
    for (const column of columns) text += GAP + cell(totals[column.metric], column, paint);
    return `${text}\n`;
  };
  const heading =
    "File".padEnd(pathWidth) + columns.map(({ metric, width }) => GAP + HEADINGS[metric].padStart(width)).join("");
  const rule = `${paint("dim", "-".repeat(heading.length))}\n`;
  const body = rows.map((row) => line(row, row.path.endsWith("/"))).join("");
  return `${paint("bold", heading)}\n${rule}${body}${rows.length > 0 ? rule : ""}${line(total, true)}`;
}

function layOut(report: Report, longestPath: number, available: number): { columns: Column[]; pathWidth: number } {
  const metrics = METRICS.filter((metric) => report.totals[metric] !== undefined);
  const columns = metrics.map((metric) => columnFor(metric, report.totals[metric]));
  const room = (): number => columns.reduce((left, { width }) => left - GAP.length - width, available);
  for (let index = columns.length - 1; index >= 0 && room() < Math.min(longestPath, COMFORTABLE_PATH_WIDTH); index--) {
    columns[index] = columnFor(columns[index].metric, undefined);
  }
  while (columns.length > 1 && room() < Math.min(longestPath, LEAST_PATH_WIDTH)) columns.pop();
  return { columns, pathWidth: Math.max("Total".length, Math.min(longestPath, room())) };
}

/** No row's counts are longer than the total's. */
function columnFor(metric: Metric, total: Tally | undefined): Column {
  const countsWidth = total ? counts(total).length : 0;
  return {
    metric,
    countsWidth,
    width: Math.max(HEADINGS[metric].length, PERCENT_WIDTH + (total ? countsWidth + 1 : 0)),
  };
}

function cell(tally: Tally | undefined, { countsWidth, width }: Column, paint: Paint): string {
  if (tally === undefined || tally.total === 0) return paint("dim", formatPercent(0, 0).padStart(width));
  const percent = paint(
    GRADE_STYLES[gradeOf(tally.covered, tally.total)],
    formatPercent(tally.covered, tally.total).padStart(PERCENT_WIDTH),
  );
  return (countsWidth > 0 ? `${counts(tally)} ` : "").padStart(width - PERCENT_WIDTH) + percent;
}

function counts({ covered, total }: Tally): string {
  return `${covered}/${total}`;
}
