import type { ByteWriter } from "../../base/byte-writer.js";
import { introsort } from "../../base/introsort.js";
import { LineWalker } from "../../model/line-walker.js";
import { positionOf } from "../../model/spans.js";
import type { ExportFlags } from "./options.js";
import { digitsOf, writeCount } from "./presentation.js";
import { Summaries } from "./summaries.js";
import type { PlacedRegion, View, Views } from "./views.js";

const [COMMA, NEWLINE] = Buffer.from(",\n");

interface ListedBranch extends PlacedRegion {
  /** For a branch in a macro, the line that uses the macro. */
  line: number;
  order: number;
}

/** The tracefile of `llvm-cov export`, whose totals are those of its tables and not of the records above them. */
export function exportLcov(out: ByteWriter, views: Views, files: string[], flags: ExportFlags): void {
  const summaries = new Summaries(views);
  for (const file of files) {
    const { functions, branches, lines } = summaries.ofSource(file);
    const records = flags.summaryOnly || flags.skipFunctions ? [] : views.functionsIn(file);
    out.text(`SF:${file}\n`);
    for (const record of records) out.text(`FN:${record.line(record.entry)},${record.name}\n`);
    for (const record of records) out.text(`FNDA:${digitsOf(record.entryCount)},${record.name}\n`);
    out.ascii(`FNF:${functions.total}\nFNH:${functions.covered}\n`);
    if (!flags.summaryOnly) {
      const view = views.ofSource(file);
      writeLines(out, view);
      if (!flags.skipBranches) writeBranches(out, branchesOf(view));
    }
    if (!flags.skipBranches) out.ascii(`BRF:${branches.total}\nBRH:${branches.covered}\n`);
    out.ascii(`LF:${lines.total}\nLH:${lines.covered}\nend_of_record\n`);
  }
}

function writeLines(out: ByteWriter, { segments }: View): void {
  for (const walker = new LineWalker(segments); walker.nextWithCode(); ) {
    out.ascii("DA:");
    out.integer(walker.line, COMMA);
    writeCount(out, walker.count, NEWLINE);
  }
}

function branchesOf({ branches, expansions }: View): ListedBranch[] {
  const listed: ListedBranch[] = [];
  const add = (record: PlacedRegion["record"], region: number, line: number): number =>
    listed.push({ record, region, line, order: positionOf(line, record.column(region)) });
  for (const { record, region } of branches) add(record, region, record.line(region));
  for (const { record, region: use } of expansions)
    record.forEachBranchUnder(record.expandedFile(use), (region) => add(record, region, record.line(use)));
  return introsort(listed, (left, right) => left.order < right.order);
}

function writeBranches(out: ByteWriter, branches: ListedBranch[]): void {
  let pair = 0;
  let lastLine = -1;
  for (const { record, region, line } of branches) {
    if (record.isConstant(region)) continue;
    pair = line === lastLine ? pair + 1 : 0;
    lastLine = line;
    // llvm-cov keeps only 32 bits of these.
    const wasReached = (record.count(region, true) | record.count(region, false)) !== 0;
    for (let side = 0; side < 2; side++) {
      out.ascii("BRDA:");
      out.integer(line, COMMA);
      out.integer(pair, COMMA);
      out.integer(2 * pair + side, COMMA);
      if (wasReached) out.integer(record.count(region, side === 0) >>> 0, NEWLINE);
      else out.ascii("-\n");
    }
  }
}
