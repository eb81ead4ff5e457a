import type { ByteWriter } from "../../base/byte-writer.js";
import { type FileCoverage, type Lines, OPENS_DECISION, type Outcomes } from "../../model/coverage.js";
import type { Tally, Totals } from "../../model/totals.js";

const COMMA = 0x2c;
const NEWLINE = 0x0a;
const DASH = 0x2d;

/** Writes one source file's record, using only what both lcov 1.x and 2.x read. */
export function writeLcovRecord(out: ByteWriter, file: FileCoverage, totals: Totals): void {
  out.ascii("TN:\nSF:");
  out.text(onOneLine(file.path));
  out.byte(NEWLINE);
  for (const { line, name } of file.functions) writeFunction(out, "FN:", line, name);
  for (const { count, name } of file.functions) writeFunction(out, "FNDA:", count, name);
  writeTally(out, "FN", totals.functions);
  writeBranches(out, file.branches);
  writeTally(out, "BR", totals.branches);
  writeLines(out, file.lines);
  writeTally(out, "L", totals.lines);
  out.ascii("end_of_record\n");
}

/** The format has no escapes, and a line break in a name would start a record of its own. */
function onOneLine(text: string): string {
  return text.includes("\n") || text.includes("\r") ? text.replaceAll("\n", "\\n").replaceAll("\r", "\\r") : text;
}

function writeFunction(out: ByteWriter, key: string, value: number, name: string): void {
  out.ascii(key);
  out.integer(value);
  out.byte(COMMA);
  out.text(onOneLine(name));
  out.byte(NEWLINE);
}

function writeTally(out: ByteWriter, prefix: string, { total, covered }: Tally): void {
  out.ascii(`${prefix}F:${total}\n${prefix}H:${covered}\n`);
}

// BRDA:line,block,branch,taken. Each group of outcomes on a line is a block.
function writeBranches(out: ByteWriter, { lines, starts, counts, flags }: Outcomes): void {
  let block = 0;
  let reached = false;
  for (let group = 0; group < lines.length; group++) {
    block = group > 0 && lines[group] === lines[group - 1] ? block + 1 : 0;
    const end = starts[group + 1];
    for (let outcome = starts[group]; outcome < end; outcome++) {
      if (flags[outcome] & OPENS_DECISION) {
        reached = counts[outcome] > 0;
        for (let other = outcome + 1; other < end && !(flags[other] & OPENS_DECISION); other++)
          reached ||= counts[other] > 0;
      }
      out.ascii("BRDA:");
      out.integer(lines[group]);
      out.byte(COMMA);
      out.integer(block);
      out.byte(COMMA);
      out.integer(outcome - starts[group]);
      out.byte(COMMA);
      if (reached) out.integer(counts[outcome]);
      else out.byte(DASH);
      out.byte(NEWLINE);
    }
  }
}

function writeLines(out: ByteWriter, { numbers, counts }: Lines): void {
  for (let index = 0; index < numbers.length; index++) {
    out.ascii("DA:");
    out.integer(numbers[index]);
    out.byte(COMMA);
    out.integer(counts[index]);
    out.byte(NEWLINE);
  }
}
