import type { GateResult } from "../analysis/gates.js";
import { formatChange, formatPercent } from "../base/percent.js";
import { plural, printable } from "../base/text.js";
import { emptyTally, MEASURE_HEADINGS, type Measure, measuresIn, type Tally } from "../model/totals.js";
import { describeMcdc } from "./decision-words.js";
import { painter } from "./style.js";
import type { Report } from "./summary.js";

type Outcome = Pick<Report, "totals" | "baseline">;

const LISTED_FILES = 20;

export function formatTally({ covered, total }: Tally = emptyTally()): string {
  return total === 0 ? formatPercent(0, 0) : `${formatPercent(covered, total)} (${covered}/${total})`;
}

/** One sentence, without its full stop, that holds none of the user's text. */
export function describeGate(gate: GateResult, { totals, baseline }: Outcome): string {
  const { metric, minimum, passed, cause, files } = gate;
  const limit =
    minimum !== "baseline"
      ? `${minimum}%`
      : files
        ? "the baseline"
        : `the baseline's ${formatTally(baseline?.totals[metric])}`;
  if (cause === "lost-data") return `${metric} cannot be held to ${limit}, because code was lost from the totals`;
  if (cause === "not-measured") return `${metric} cannot be held to ${limit}, because the data has none`;
  if (files)
    return passed
      ? `${metric} is at least ${limit} in every file`
      : `${metric} is under ${limit} in ${plural(files.length, "file")}`;
  if (!totals[metric]?.total) return `${metric} has nothing to measure`;
  return `${metric} is ${formatTally(totals[metric])}, which ${passed ? "meets" : "is under"} ${limit}`;
}

/** What follows the table: the kind of MC/DC, the diff, the baseline, and the gates that passed. */
export function renderComparisons(report: Report, colour: boolean): string {
  const { totals, diff, baseline, gates = [] } = report;
  const paint = painter(colour);
  const lines = report.mcdc ? [describeMcdc(report.mcdc)] : [];
  if (diff) {
    const score = (measure: Measure): string => formatTally(totals[measure]);
    lines.push(
      `${paint("bold", `Changed since ${printable(diff.base)}:`)} lines ${score("patch")}, branches ${score("patch-branches")}`,
    );
  }
  if (baseline) {
    const changes = measuresIn(baseline.totals).map((measure) => {
      return `${MEASURE_HEADINGS[measure].replace(/^.[a-z]/, (start) => start.toLowerCase())} ${formatChange(totals[measure] ?? emptyTally(), baseline.totals[measure])}`;
    });
    lines.push(
      `${paint("bold", "Against the baseline:")} ${changes.join(", ")}; ${plural(baseline.gained, "line")} gained, ${baseline.lost} lost`,
    );
  }
  for (const gate of gates) if (gate.passed) lines.push(`${paint("green", "passed:")} ${describeGate(gate, report)}.`);
  return lines.length > 0 ? `\n${lines.join("\n")}\n` : "";
}

export function renderFailedGates(report: Report, colour: boolean): string {
  const lines: string[] = [];
  for (const gate of report.gates ?? []) {
    if (gate.passed) continue;
    lines.push(`${painter(colour)("red", "failed:")} ${describeGate(gate, report)}.`);
    const short = new Set(gate.files);
    for (const { path, totals } of report.files.filter((file) => short.has(file.path)).slice(0, LISTED_FILES))
      lines.push(`  ${printable(path)}: ${formatTally(totals[gate.metric])}`);
    if (short.size > LISTED_FILES) lines.push(`  and ${short.size - LISTED_FILES} more; --json lists them all.`);
  }
  return lines.map((line) => `${line}\n`).join("");
}
