import { type LineRange, rangesOf } from "../../analysis/patch.js";
import type { ByteWriter } from "../../base/byte-writer.js";
import { formatChange, formatPercent } from "../../base/percent.js";
import { plural, printable } from "../../base/text.js";
import { METRICS } from "../../model/metrics.js";
import { emptyTally, MEASURE_HEADINGS, measuresIn, missedOf } from "../../model/totals.js";
import { describeMcdc } from "../decision-words.js";
import type { Report } from "../summary.js";
import { describeGate, formatTally } from "../verdicts.js";

/** GitHub refuses a comment of over 65,536 characters. These add up to less. */
const ROOM = { changes: 15_000, baseline: 10_000, files: 28_000, diagnostics: 5000 };
const LISTED_RANGES = 12;

/** A summary for a pull request or a job, in GitHub's Markdown. */
export function writeMarkdown(out: ByteWriter, report: Report, title: string): void {
  const sections = [
    `## ${escaped(title)}`,
    totalsTable(report),
    report.mcdc && describeMcdc(report.mcdc),
    (report.gates ?? [])
      .map((gate) => `- ${gate.passed ? "Passed" : "**Failed**"}: ${describeGate(gate, report)}.`)
      .join("\n"),
    changesSection(report),
    baselineSection(report),
    filesSection(report),
    diagnosticsSection(report),
  ];
  out.text(`${sections.filter(Boolean).join("\n\n")}\n`);
}

function totalsTable({ totals, baseline }: Report): string {
  const rows = measuresIn(totals).map((measure) => {
    const tally = totals[measure] ?? emptyTally();
    const change = baseline ? [formatChange(tally, baseline.totals[measure])] : [];
    return [
      MEASURE_HEADINGS[measure],
      formatPercent(tally.covered, tally.total),
      `${tally.covered}/${tally.total}`,
      missedOf(tally),
      ...change,
    ];
  });
  return table(["Metric", "Coverage", "Covered", "Missed", ...(baseline ? ["Change"] : [])], rows);
}

function changesSection({ diff, files }: Report): string {
  if (!diff) return "";
  const changed = files.filter(({ totals }) => totals.patch?.total || totals["patch-branches"]?.total);
  const rows = worstFirst(changed, ({ totals }) => missedOf(totals.patch)).map(
    ({ path, totals, missedChanges = [] }) => [
      code(path),
      formatTally(totals.patch),
      formatTally(totals["patch-branches"]),
      listLines(missedChanges),
    ],
  );
  const body =
    rows.length > 0
      ? table(["File", "Lines", "Branches", "Missed lines"], rows, ROOM.changes)
      : "No changed line holds code.";
  return `### Changed since ${code(diff.base)}\n\n${body}`;
}

function baselineSection({ baseline, files }: Report): string {
  if (!baseline) return "";
  const moved = files.filter((file) => file.baseline?.lost.length || file.baseline?.gained.length);
  const rows = worstFirst(moved, (file) => file.baseline?.lost.length ?? 0).map((file) => [
    code(file.path),
    file.baseline?.gained.length ?? 0,
    file.baseline?.lost.length ?? 0,
    listLines(file.baseline?.lost ?? []),
  ]);
  const body = rows.length > 0 ? `\n\n${table(["File", "Gained", "Lost", "Lost lines"], rows, ROOM.baseline)}` : "";
  return `### Against the baseline\n\n${plural(baseline.gained, "line")} gained, ${baseline.lost} lost.${body}`;
}

function filesSection({ totals, files }: Report): string {
  const metrics = METRICS.filter((metric) => totals[metric]);
  const rows = worstFirst(files, (file) => missedOf(file.totals.lines)).map((file) => [
    code(file.path),
    ...metrics.map((metric) => formatTally(file.totals[metric])),
  ]);
  const heading = ["File", ...metrics.map((metric) => MEASURE_HEADINGS[metric])];
  return folded(`${plural(files.length, "file")}, most missed lines first`, table(heading, rows, ROOM.files));
}

function diagnosticsSection({ diagnostics }: Report): string {
  if (diagnostics.length === 0) return "";
  const lossesFirst = worstFirst(diagnostics, ({ lost }) => Number(lost !== undefined));
  const items = lossesFirst.map(
    ({ file, message }) => `- ${file === undefined ? "" : `${code(file)}: `}${escaped(message)}`,
  );
  const loss = lossesFirst[0].lost ? "; data was lost" : "";
  return folded(plural(diagnostics.length, "warning") + loss, fitting(items, ROOM.diagnostics));
}

function worstFirst<Entry>(entries: Entry[], badness: (entry: Entry) => number): Entry[] {
  return entries.toSorted((left, right) => badness(right) - badness(left));
}

function table(heading: string[], rows: (string | number)[][], room: number = Number.POSITIVE_INFINITY): string {
  const rule = heading.map((name, column) => (column === 0 || name.endsWith(" lines") ? "---" : "--:"));
  return fitting(
    [heading, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`),
    room,
  );
}

function fitting(lines: string[], room: number): string {
  let used = 0;
  const kept = lines.filter(({ length }) => {
    used += length + 1;
    return used <= room;
  });
  return kept.join("\n") + (kept.length < lines.length ? `\n\nAnd ${lines.length - kept.length} more.` : "");
}

function folded(summary: string, body: string): string {
  return `<details><summary>${summary}</summary>\n\n${body}\n\n</details>`;
}

function listLines(lines: number[]): string {
  const ranges = rangesOf(lines);
  const words = ([first, last]: LineRange): string => (first === last ? `${first}` : `${first}-${last}`);
  return ranges.slice(0, LISTED_RANGES).map(words).join(", ") + (ranges.length > LISTED_RANGES ? ", …" : "");
}

/** Within the tag, GitHub makes no links of `@name` or `#1`. */
function code(text: string): string {
  return `<code>${escaped(text)}</code>`;
}

/** A character reference is text wherever it stands. An underscore within a word is text already. */
function escaped(text: string): string {
  const special = /[&<>"`*[\]\\|~$#@!]|:(?=\S)|(?<![a-z\d])_|_(?![a-z\d])|(?<=www)\./gi;
  return printable(text).replace(
    special,
    (character) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;" })[character] ?? `&#${character.charCodeAt(0)};`,
  );
}
