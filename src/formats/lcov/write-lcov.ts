import type { ByteWriter } from "../../base/byte-writer.js";
import { encodeText } from "../../base/text.js";
import { type FileCoverage, type Functions, type Lines, OPENS_DECISION, type Outcomes } from "../../model/coverage.js";
import type { Tally, Totals } from "../../model/totals.js";

const COMMA = 0x2c;
const NEWLINE = 0x0a;
const RETURN = 0x0d;

/** Writes one source file's record, using only what both lcov 1.x and 2.x read. */
export function writeLcovRecord(out: ByteWriter, file: FileCoverage, totals: Totals): void {
  out.ascii("TN:\nSF:");
  const path = encodeText(file.path);
  writeName(out, path, 0, path.length);
  writeFunctions(out, "FN:", file.functions.lines, file.functions);
  writeFunctions(out, "FNDA:", file.functions.counts, file.functions);
  writeTally(out, "FN", totals.functions);
  writeBranches(out, file.branches);
  writeTally(out, "BR", totals.branches);
  writeLines(out, file.lines);
  writeTally(out, "L", totals.lines);
  out.ascii("end_of_record\n");
}

/** The format has no escapes, and a line break in a name would start a record of its own. */
function writeName(out: ByteWriter, bytes: Uint8Array, start: number, end: number): void {
  for (let at = out.bytesUntilControl(bytes, start, end); at < end; at = out.bytesUntilControl(bytes, at + 1, end)) {
    if (bytes[at] === NEWLINE || bytes[at] === RETURN) out.ascii(bytes[at] === NEWLINE ? "\\n" : "\\r");
    else out.byte(bytes[at]);
  }
  out.byte(NEWLINE);
}

function writeFunctions(out: ByteWriter, key: string, values: Int32Array | Float64Array, functions: Functions): void {
  for (let index = 0; index < values.length; index++) {
    out.ascii(key);
    out.integer(values[index], COMMA);
    writeName(out, functions.names, functions.nameStarts[index], functions.nameEnds[index]);
  }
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
      out.integer(lines[group], COMMA);
      out.integer(block, COMMA);
      out.integer(outcome - starts[group], COMMA);
      if (reached) out.integer(counts[outcome], NEWLINE);
      else out.ascii("-\n");
    }
  }
}

function writeLines(out: ByteWriter, { numbers, counts }: Lines): void {
  for (let index = 0; index < numbers.length; index++) {
    out.ascii("DA:");
    out.integer(numbers[index], COMMA);
    out.integer(counts[index], NEWLINE);
  }
}
