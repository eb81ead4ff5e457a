import type { ByteWriter } from "../../base/byte-writer.js";
import { encodeText } from "../../base/text.js";
import {
  type FileCoverage,
  type Functions,
  familyEnd,
  type Lines,
  OPENS_DECISION,
  type Outcomes,
} from "../../model/coverage.js";
import { familyOf } from "../../model/function-family.js";
import { type Tally, type Totals, tallyCounts } from "../../model/totals.js";
import { GROUPS_COMMENT } from "./parse-lcov.js";

const COMMA = 0x2c;
const NEWLINE = 0x0a;
const RETURN = 0x0d;

/**
 * Writes one source file's record, which lcov 1.x and 2.x both read. `hasOwnFamilies` if any input said which
 * symbols are one function. Otherwise their names did, and need no second look.
 */
export function writeLcovRecord(out: ByteWriter, file: FileCoverage, totals: Totals, hasOwnFamilies: boolean): void {
  out.ascii("TN:\n");
  out.ascii("SF:");
  const path = encodeText(file.path);
  writeName(out, path, 0, path.length);
  writeFunctions(out, "FN:", file.functions.lines, file.functions);
  writeFunctions(out, "FNDA:", file.functions.counts, file.functions);
  if (hasOwnFamilies && doNamesMislead(file.functions)) writeGroups(out, file.functions);
  writeTally(out, "FN", totals.functions);
  writeBranches(out, file.branches);
  writeTally(out, "BR", totals.branches);
  if (file.mcdc.counts.length > 0) writeConditions(out, file.mcdc);
  writeLines(out, file.lines);
  writeTally(out, "L", totals.lines);
  out.ascii("end_of_record\n");
}

/** The format has no escapes, and a line break in a name would start a record of its own. */
export function writeName(out: ByteWriter, bytes: Uint8Array, start: number, end: number): void {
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

/** Whether a reader that goes by the names would find other functions than these. */
function doNamesMislead({ names, nameStarts, nameEnds, lines, families }: Functions): boolean {
  const seen = new Set<number>();
  let previous = 0;
  for (let index = 0; index < lines.length; index++) {
    const isFirst = lines[index] !== lines[index - 1];
    if (isFirst && lines[index] !== lines[index + 1]) continue;
    if (isFirst) seen.clear();
    const byName = familyOf(names, nameStarts[index], nameEnds[index]);
    if (!isFirst && families[index] === families[index - 1] ? byName !== previous : seen.has(byName)) return true;
    seen.add(byName);
    previous = byName;
  }
  return false;
}

function writeGroups(out: ByteWriter, functions: Functions): void {
  out.ascii(GROUPS_COMMENT);
  for (let first = 0, end = 0; first < functions.counts.length; first = end) {
    end = familyEnd(functions, first);
    out.integer(end - first, end < functions.counts.length ? COMMA : NEWLINE);
  }
}

// MCDC:line,size,sense,count,index,expression. lcov's totals count the outcomes, not the conditions.
function writeConditions(out: ByteWriter, { lines, starts, counts, flags }: Outcomes): void {
  for (let group = 0; group < lines.length; group++) {
    for (let first = starts[group], end = first; first < starts[group + 1]; first = end) {
      for (end += 2; end < starts[group + 1] && !(flags[end] & OPENS_DECISION); ) end += 2;
      for (let outcome = first; outcome < end; outcome++) {
        const index = (outcome - first) >> 1;
        const sense = outcome & 1 ? "f" : "t";
        out.ascii(`MCDC:${lines[group]},${(end - first) / 2},${sense},${counts[outcome]},${index},${index}\n`);
      }
    }
  }
  writeTally(out, "MC", tallyCounts(counts, 1));
}

export function writeTally(out: ByteWriter, prefix: string, { total, covered }: Tally): void {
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
