import { withoutDots } from "../../base/paths.js";
import { fixed } from "../../base/printf.js";
import { encodeText } from "../../base/text.js";
import type { Tally } from "../../model/totals.js";
import type { TableFlags } from "./options.js";
import { COLOUR, type Colour, painted } from "./presentation.js";
import { type Measure, percentOf, type Summary, sumOf } from "./summaries.js";

export interface Row {
  name: string;
  summary: Summary;
}

type Heading = [title: string, width: number];

/** Three columns: how many there are, how many were missed, and the share covered. */
interface Group {
  measure: Measure;
  headings: [Heading, Heading, Heading];
  /** Whose coverage colours the second column, and the third. */
  missedColour: Measure | undefined;
  shareColour: Measure;
}

const LEAST_NAME_WIDTH = 25;
const GOOD_PERCENT = 80;

function fileGroup(measure: Measure, title: Heading, missed: Heading, colour?: Measure): Group {
  const headings: Group["headings"] = [title, missed, [colour ? "Cover" : "Executed", 10]];
  return { measure, headings, missedColour: colour, shareColour: colour ?? measure };
}

function functionGroup(measure: Measure, title: Heading, missedColour: Measure): Group {
  return { measure, headings: [title, ["Miss", 8], ["Cover", 8]], missedColour, shareColour: measure };
}

const FILE_GROUPS = [
  fileGroup("regions", ["Regions", 12], ["Missed Regions", 18], "regions"),
  fileGroup("functions", ["Functions", 12], ["Missed Functions", 18]),
  fileGroup("instantiations", ["Instantiations", 16], ["Missed Insts.", 16]),
  fileGroup("lines", ["Lines", 12], ["Missed Lines", 18], "lines"),
  fileGroup("branches", ["Branches", 12], ["Missed Branches", 18], "lines"),
  fileGroup("mcdc", ["MC/DC Conditions", 20], ["Missed Conditions", 21], "lines"),
];

const FUNCTION_GROUPS = [
  functionGroup("regions", ["Regions", 10], "regions"),
  functionGroup("lines", ["Lines", 10], "lines"),
  functionGroup("branches", ["Branches", 10], "lines"),
  functionGroup("mcdc", ["MC/DC Conditions", 20], "lines"),
];

/** llvm-cov's tables of files or of functions. Within a run, the first column never gets narrower. */
export class Tables {
  private nameWidth = LEAST_NAME_WIDTH;
  private readonly groups: Group[];

  constructor(
    private readonly subject: "files" | "functions",
    private readonly flags: TableFlags,
  ) {
    const isShown: Partial<Record<Measure, boolean>> = {
      regions: subject === "functions" || (flags.showRegionSummary ?? true),
      instantiations: flags.showInstantiationSummary ?? false,
      branches: flags.showBranchSummary ?? true,
      mcdc: flags.showMcdcSummary ?? false,
    };
    this.groups = (subject === "files" ? FILE_GROUPS : FUNCTION_GROUPS).filter(
      ({ measure }) => isShown[measure] ?? true,
    );
  }

  ofFiles(rows: Row[], listsEmptyFiles = true, totalName = "TOTAL"): string {
    const heading = this.heading("Filename", rows);
    const line = ({ name, summary }: Row): string =>
      this.row({ name: withoutDots(name) + (name.endsWith("/") ? "/" : ""), summary });
    const isEmpty = ({ summary }: Row): boolean => summary.functions.total === 0;
    const filled = rows.filter((row) => !isEmpty(row)).map(line);
    const empty = listsEmptyFiles ? rows.filter(isEmpty).map(line) : [];
    const emptyTitle = empty.length > 0 ? "\nFiles which contain no functions:\n" : "";
    return heading + filled.join("") + emptyTitle + empty.join("") + this.rule() + line(totalOf(rows, totalName));
  }

  ofFunctions(filename: string, rows: Row[]): string {
    const heading = `File '${filename}':\n${this.heading("Name", rows)}`;
    const total = rows.length > 0 ? this.rule() + this.row(totalOf(rows, "TOTAL")) : "";
    return heading + rows.map((row) => this.row(row)).join("") + total;
  }

  private heading(title: string, rows: Row[]): string {
    for (const { name } of rows) this.nameWidth = Math.max(this.nameWidth, encodeText(name).length);
    const titles = this.groups.flatMap(({ headings }) => headings.map(([text, width]) => text.padStart(width)));
    return `${title.padEnd(this.nameWidth)}${titles.join("")}\n${this.rule()}`;
  }

  private rule(): string {
    const widths = this.groups.flatMap(({ headings }) => headings.map(([, width]) => width));
    return `${"-".repeat(widths.reduce((sum, width) => sum + width, this.nameWidth))}\n`;
  }

  private row({ name, summary }: Row): string {
    const paint = (text: string, by: Measure | undefined): string =>
      by ? painted(text, colourOf(summary[by]), this.flags.useColor) : text;
    const cells = this.groups.map(({ measure, headings, missedColour, shareColour }) => {
      const { covered, total } = summary[measure];
      const [all, missed, share] = headings.map(([, width]) => width);
      const percent =
        total === 0 && this.subject === "files"
          ? "-".padStart(share)
          : paint(`${fixed(percentOf(summary[measure]), 2)}%`.padStart(share), shareColour);
      return String(total).padStart(all) + paint(String(total - covered).padStart(missed), missedColour) + percent;
    });
    return `${name}${" ".repeat(Math.max(this.nameWidth - encodeText(name).length, 0))}${cells.join("")}\n`;
  }
}

function totalOf(rows: Row[], name: string): Row {
  return { name, summary: sumOf(rows.map(({ summary }) => summary)) };
}

function colourOf(tally: Tally): Colour {
  if (tally.covered === tally.total) return COLOUR.green;
  return percentOf(tally) >= GOOD_PERCENT ? COLOUR.yellow : COLOUR.red;
}

/** The folder that holds all of some paths, with its slash, or "" if there is none. */
export function commonFolder(paths: string[]): string {
  let folder = paths[0].slice(0, paths[0].lastIndexOf("/") + 1);
  for (const path of paths)
    while (!path.startsWith(folder)) folder = folder.slice(0, folder.slice(0, -1).lastIndexOf("/") + 1);
  return folder;
}

/** Rows named without the folder that all of them are in. A single file keeps its whole path. */
export function fileRows(files: string[], summaryOf: (file: string) => Summary): Row[] {
  const shared = files.length > 1 ? commonFolder(files).length : 0;
  return files.map((file) => ({ name: file.slice(shared), summary: summaryOf(file) }));
}

/** Gives each folder that has several sources its rows, the innermost first, and returns the total. */
export function visitFolders(
  files: string[],
  summaryOf: (file: string) => Summary,
  visit: (folder: string, rows: Row[]) => void,
): Summary {
  const folder = commonFolder(files);
  const byEntry = new Map<string, string[]>();
  for (const file of files) {
    const [entry] = file.slice(folder.length).split("/");
    byEntry.set(entry, [...(byEntry.get(entry) ?? []), file]);
  }
  const rows = [...byEntry.keys()].sort().map((entry) => {
    const inner = [...new Set(byEntry.get(entry))];
    if (inner.length === 1) return { name: inner[0].slice(folder.length), summary: summaryOf(inner[0]) };
    return { name: commonFolder(inner).slice(folder.length), summary: visitFolders(inner, summaryOf, visit) };
  });
  visit(folder, [...rows.filter(({ name }) => name.includes("/")), ...rows.filter(({ name }) => !name.includes("/"))]);
  return totalOf(rows, folder).summary;
}
