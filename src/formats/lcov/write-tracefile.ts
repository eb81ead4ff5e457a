import type { ByteWriter } from "../../base/byte-writer.js";
import { compareText, encodeText } from "../../base/text.js";
import { UNREACHED } from "./parse-lcov.js";
import { type Item, type Tracefile, type TraceRecord, tallyOf } from "./tracefile.js";
import { writeName, writeTally } from "./write-lcov.js";

const [COMMA, NEWLINE] = Buffer.from(",\n");

/** What only lcov 2 has, such as a function's end, is written only if it was read. */
export function writeTracefile(out: ByteWriter, { sources }: Tracefile, hasChecksums: boolean): void {
  const byName = <Value>(map: Map<string, Value>): [string, Value][] =>
    [...map].sort(([left], [right]) => compareText(left, right));
  for (const [source, tests] of byName(sources)) {
    for (const [test, record] of byName(tests)) {
      writeText(out, "TN:", test);
      writeText(out, "SF:", source);
      writeRecord(out, record, hasChecksums);
    }
  }
}

function writeRecord(
  out: ByteWriter,
  { version, functions, branches, conditions, lines }: TraceRecord,
  hasChecksums: boolean,
): void {
  if (version !== undefined) writeText(out, "VER:", version);
  for (const [name, { line, endLine }] of byLine(functions))
    writeText(out, `FN:${line},${endLine ? `${endLine},` : ""}`, String(name));
  for (const [name, { count }] of byLine(functions)) writeText(out, `FNDA:${count},`, String(name));
  writeTally(out, "FN", tallyOf(functions));
  for (const [key, { count, isException }] of byLine(branches))
    out.text(`BRDA:${isException ? String(key).replace(",", ",e") : key},${count === UNREACHED ? "-" : count}\n`);
  if (branches.size > 0) writeTally(out, "BR", tallyOf(branches));
  for (const [key, { count, note }] of byLine(conditions))
    out.text(`MCDC:${String(key).replace(/,(?=\d+$)/, `,${count},`)},${note}\n`);
  if (conditions.size > 0) writeTally(out, "MC", tallyOf(conditions));
  for (const [, { line, count, note }] of byLine(lines)) {
    out.ascii("DA:");
    out.integer(line, COMMA);
    out.integer(count, hasChecksums && note ? COMMA : NEWLINE);
    if (hasChecksums && note) out.text(`${note}\n`);
  }
  writeTally(out, "L", tallyOf(lines));
  out.ascii("end_of_record\n");
}

function byLine(items: Map<number | string, Item>): [number | string, Item][] {
  return [...items].sort((left, right) => left[1].line - right[1].line);
}

function writeText(out: ByteWriter, key: string, text: string): void {
  const bytes = encodeText(text);
  out.ascii(key);
  writeName(out, bytes, 0, bytes.length);
}
