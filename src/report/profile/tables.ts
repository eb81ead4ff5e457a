import { formatPercent } from "../../base/percent.js";
import { printable } from "../../base/text.js";
import { type Paint, widthOf } from "../style.js";
import type { HotFunction, HotSpots } from "./result.js";
import { callWeightText, hasCallStacks, placeText, shiftOf, shiftText, shortName } from "./words.js";

export interface TableSettings {
  /** How many rows each table has at most. */
  top: number;
  /** Tell of the function with this name, or those whose names contain it. */
  focus: string | undefined;
  paint: Paint;
  columns: number;
}

/** The last column takes what is left, but no less than this. */
const LEAST_NAME_COLUMNS = 30;
const TARGETS_SHOWN = 5;

/** A heading that starts with a space is that of numbers. */
export function renderTable(
  title: string,
  headings: string[],
  rows: string[][],
  { top, paint, columns }: Omit<TableSettings, "focus">,
): string {
  if (rows.length === 0) return "";
  const all = [headings.map((heading) => heading.trim()), ...rows.slice(0, top).map((row) => row.map(printable))];
  const widths = headings.map((_, column) => Math.max(...all.map((row) => widthOf(row[column]))));
  const room = Math.max(columns - widths.slice(0, -1).reduce((sum, width) => sum + width + 2, 0), LEAST_NAME_COLUMNS);
  const lines = all.map((row) =>
    row
      .map((cell, column) => {
        if (column === row.length - 1) return widthOf(cell) > room ? `${[...cell].slice(0, room - 1).join("")}…` : cell;
        const padding = " ".repeat(widths[column] - widthOf(cell));
        return headings[column].startsWith(" ") ? padding + cell : cell + padding;
      })
      .join("  ")
      .trimEnd(),
  );
  const heading = rows.length > top ? `${title} (${top} of ${rows.length})` : title;
  return `\n${paint("bold", printable(heading))}\n${paint("dim", lines[0])}\n${lines.slice(1).join("\n")}\n`;
}

export function focusedIn({ functions, lines }: HotSpots, focus: string): Set<string> {
  const names = [...functions.map(({ name }) => name), ...lines.map((line) => line.function)];
  const exact = names.filter((name) => name === focus || name.startsWith(`${focus}(`));
  return new Set(exact.length > 0 ? exact : names.filter((name) => name.includes(focus)));
}

export function renderHotSpots(hot: HotSpots, settings: TableSettings): string {
  const focused = settings.focus === undefined ? undefined : focusedIn(hot, settings.focus);
  const isShown = (...names: string[]): boolean => !focused || names.some((name) => focused.has(name));
  const share = (weight: number): string => formatPercent(weight, hot.total);
  const functions = hot.functions.filter(({ name, self, total }) => isShown(name) && (focused ? total : self) > 0);
  const lines = hot.lines.filter((line) => isShown(line.function, ...line.inlinedInto));
  const callsHeading = hot.callUnit === "calls" ? " Calls" : " Share";
  const callTable = (title: string, isListed: (caller: string, callee: string) => boolean): string =>
    renderTable(
      title,
      [callsHeading, "Caller → callee"],
      hot.calls
        .filter(({ caller, callee }) => isListed(caller, callee))
        .map(({ caller, callee, weight }) => [
          callWeightText(weight, hot),
          `${shortName(caller)} → ${shortName(callee)}`,
        ]),
      settings,
    );
  const indirect = hot.indirectCalls
    .filter(({ caller }) => isShown(caller))
    .map(({ caller, file, line, targets }) => {
      const all = targets.reduce((sum, { weight }) => sum + weight, 0);
      const named = targets
        .slice(0, TARGETS_SHOWN)
        .map(({ name, weight }) => `${shortName(name)} ${formatPercent(weight, all)}`);
      const site = file || line > 0 ? `${shortName(caller)} (${placeText(file, line)})` : shortName(caller);
      return [callWeightText(all, hot), `${site} → ${named.join(", ")}${targets.length > TARGETS_SHOWN ? ", …" : ""}`];
    });
  return [
    functionTable(functions, hot, settings),
    hot.overlap === undefined
      ? ""
      : comparison(
          hot.functions.filter(({ name }) => isShown(name)),
          hot,
          settings,
        ),
    renderTable(
      "Lines",
      [" Self", "Line", "Function"],
      lines.map(({ file, line, weight, function: name, inlinedInto: [host, ...others] }) => [
        share(weight),
        placeText(file, line),
        host === undefined
          ? shortName(name)
          : `${shortName(name)}, inlined into ${shortName(host)}${others.length > 0 ? ` and ${others.length} more` : ""}`,
      ]),
      settings,
    ),
    ...(focused
      ? [callTable("Callers", (_, callee) => isShown(callee)), callTable("Callees", (caller) => isShown(caller))]
      : [callTable("Callers and callees", () => true)]),
    renderTable("Indirect calls", [callsHeading, "Call → targets"], indirect, settings),
  ].join("");
}

function functionTable(functions: HotFunction[], hot: HotSpots, settings: TableSettings): string {
  const columns: [heading: string, isShown: boolean, cell: (own: HotFunction) => string][] = [
    [" Self", true, ({ self }) => formatPercent(self, hot.total)],
    [" Total", hasCallStacks(hot), ({ total }) => formatPercent(total, hot.total)],
    [" Counts", hot.unit === "counts", ({ self }) => self.toLocaleString("en")],
    ["Module", new Set(hot.functions.flatMap(({ module }) => module || [])).size > 1, ({ module }) => module],
    ["Function", true, ({ name }) => shortName(name)],
  ];
  const shown = columns.filter(([, isShown]) => isShown);
  return renderTable(
    "Functions",
    shown.map(([heading]) => heading),
    functions.map((own) => shown.map(([, , cell]) => cell(own))),
    settings,
  );
}

function comparison(functions: HotFunction[], hot: HotSpots, settings: TableSettings): string {
  const rows = functions
    .filter((own) => shiftText(shiftOf(own, hot)) !== "0.0")
    .sort((left, right) => Math.abs(shiftOf(right, hot)) - Math.abs(shiftOf(left, hot)))
    .map((own) => [
      shiftText(shiftOf(own, hot)),
      formatPercent(own.baselineShare ?? 0, 1),
      formatPercent(own.self, hot.total),
      shortName(own.name),
    ]);
  const table = renderTable("Changes from the baseline", [" Points", " Before", " Now", "Function"], rows, settings);
  return `${table}\nThe two profiles overlap by ${formatPercent(hot.overlap ?? 0, 1)}.\n`;
}
