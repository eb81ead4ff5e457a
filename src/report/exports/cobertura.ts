// Cobertura's XML, as coverage-04.dtd has it: a package for each folder, and a class for each source.

import path from "node:path";
import { ownersOf } from "../../analysis/function-totals.js";
import type { ByteWriter } from "../../base/byte-writer.js";
import { escapeMarkup } from "../../base/markup.js";
import { version } from "../../base/version.js";
import { functionExtents } from "../../model/function-extents.js";
import { emptyTally, sumTotals, type Tally, type Totals } from "../../model/totals.js";
import { listFunctions } from "../function-list.js";
import type { MeasuredFile } from "../measured-file.js";
import { branchesByLine } from "./line-branches.js";

const RATE_STEPS = 10_000;

type Demangle = (symbol: string) => string;

/** The timestamp is 0, so that equal data gives equal bytes. */
export function writeCobertura(out: ByteWriter, root: string, files: MeasuredFile[], demangle: Demangle): void {
  const totalOf = (some: MeasuredFile[]): Totals => sumTotals(some.map(({ totals }) => totals));
  const totals = totalOf(files);
  const counts = (["lines", "branches"] as const).map(
    (metric) => `${metric}-covered="${totals[metric].covered}" ${metric}-valid="${totals[metric].total}"`,
  );
  out.ascii('<?xml version="1.0" encoding="UTF-8"?>\n');
  out.ascii(`<coverage ${rates(totals)} ${counts.join(" ")} version="arcwise ${version}" timestamp="0">\n`);
  out.text(`<sources><source>${escapeMarkup(root)}</source></sources>\n<packages>\n`);
  const folders = new Map<string, MeasuredFile[]>();
  for (const file of files) {
    const folder = path.posix.dirname(file.shown);
    if (!folders.get(folder)?.push(file)) folders.set(folder, [file]);
  }
  for (const [folder, members] of folders) {
    out.text(`<package name="${escapeMarkup(folder)}" ${rates(totalOf(members))}>\n<classes>\n`);
    for (const file of members) writeClass(out, file, demangle);
    out.ascii("</classes>\n</package>\n");
  }
  out.ascii("</packages>\n</coverage>\n");
}

function writeClass(out: ByteWriter, { shown, coverage, totals }: MeasuredFile, demangle: Demangle): void {
  const { numbers, counts } = coverage.lines;
  const { covered, total } = branchesByLine(coverage);
  const writeLine = (index: number): void => {
    const share = Math.floor((100 * covered[index]) / total[index]) || Number(covered[index] > 0);
    const branch =
      total[index] > 0 ? `true" condition-coverage="${share}% (${covered[index]}/${total[index]})` : "false";
    out.ascii(`<line number="${numbers[index]}" hits="${counts[index]}" branch="${branch}"/>\n`);
  };
  const name = escapeMarkup(shown);
  out.text(`<class name="${name}" filename="${name}" ${rates(totals)}>\n<methods>\n`);
  const extents = functionExtents(coverage.functions);
  const owned = extents.map((): number[] => []);
  ownersOf(numbers, extents).forEach((owner, index) => {
    owned[owner]?.push(index);
  });
  listFunctions(coverage.functions, demangle).forEach((fn, order) => {
    // A method counts as called when any of its lines ran. Where its own lines say otherwise, its first stands alone.
    const isTold = owned[order].length > 0 && owned[order].some((index) => counts[index] > 0) === fn.count > 0;
    const own = { lines: isTold ? emptyTally() : { covered: Number(fn.count > 0), total: 1 }, branches: emptyTally() };
    for (const index of isTold ? owned[order] : []) {
      add(own.lines, Number(counts[index] > 0), 1);
      add(own.branches, covered[index], total[index]);
    }
    const signature = fn.name === fn.symbol ? "" : escapeMarkup(fn.symbol);
    out.text(`<method name="${escapeMarkup(fn.name)}" signature="${signature}" ${rates(own)}><lines>\n`);
    if (isTold) owned[order].forEach(writeLine);
    else out.ascii(`<line number="${fn.line}" hits="${fn.count}" branch="false"/>\n`);
    out.ascii("</lines></method>\n");
  });
  out.ascii("</methods>\n<lines>\n");
  for (let index = 0; index < numbers.length; index++) writeLine(index);
  out.ascii("</lines>\n</class>\n");
}

function add(tally: Tally, covered: number, total: number): void {
  tally.covered += covered;
  tally.total += total;
}

function rates({ lines, branches }: Pick<Totals, "lines" | "branches">): string {
  return `line-rate="${rateOf(lines)}" branch-rate="${rateOf(branches)}" complexity="0"`;
}

/** 0 and 1 only when exact. The format has no way to say "nothing to measure", and its other writers say 1. */
function rateOf({ covered, total }: Tally): number {
  if (covered === total) return 1;
  return covered === 0
    ? 0
    : Math.min(Math.max(Math.round((covered / total) * RATE_STEPS), 1), RATE_STEPS - 1) / RATE_STEPS;
}
