import type { ByteWriter } from "../../base/byte-writer.js";
import { formatPercent } from "../../base/percent.js";
import { printable } from "../../base/text.js";
import { emptyTally, measuresIn } from "../../model/totals.js";
import type { Report } from "../summary.js";

/** A row for each source, as RFC 4180 has it. */
export function writeCsv(out: ByteWriter, { totals, files }: Report): void {
  const measures = measuresIn(totals);
  const writeRow = (cells: (string | number)[]): void => out.text(`${cells.join(",")}\r\n`);
  writeRow([
    "path",
    ...measures.flatMap((measure) => ["covered", "total", "percent"].map((part) => `${measure}_${part}`)),
  ]);
  for (const file of files) {
    const tallies = measures.map((measure) => file.totals[measure] ?? emptyTally());
    const cells = tallies.flatMap(({ covered, total }) => [
      covered,
      total,
      total > 0 ? formatPercent(covered, total).slice(0, -1) : "",
    ]);
    writeRow([pathCell(printable(file.path)), ...cells]);
  }
}

/** A spreadsheet would run a cell that starts like a formula. With `./` before it, it is text, and the same path. */
function pathCell(path: string): string {
  const safe = /^\s*[=+\-@]/.test(path) ? `./${path}` : path;
  return /[",;]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
