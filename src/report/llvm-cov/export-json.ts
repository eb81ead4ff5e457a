// Every use of a macro repeats all the regions of its function, so this JSON can be a thousand times
// the size of the data. It is written as it is made, and what repeats is made only once.

import { ByteWriter } from "../../base/byte-writer.js";
import { general } from "../../base/printf.js";
import { compareText } from "../../base/text.js";
import type { CountedDecision, CountedRecord } from "../../formats/covmap/counted-record.js";
import { REGION_DECISION } from "../../formats/covmap/function-regions.js";
import { SEGMENT_HAS_COUNT, SEGMENT_IS_ENTRY, SEGMENT_IS_GAP, type Segments } from "../../model/segments.js";
import { columnAt, END_OF_LINE, lineAt } from "../../model/spans.js";
import type { ExportFlags } from "./options.js";
import { percentOf, Summaries, type Summary, sumOf } from "./summaries.js";
import type { PlacedRegion, Views } from "./views.js";

const [COMMA, CLOSE] = Buffer.from(",]");
const LAST_COLUMN = 2 ** 32 - 1;
const LARGEST_COUNT = "9223372036854775807";
const EXACT_DIGITS = 17;

export function exportJson(out: ByteWriter, views: Views, files: string[], flags: ExportFlags): void {
  const summaries = new Summaries(views);
  const expansions = new ExpansionWriter(out);
  const totals: Summary[] = [];
  out.ascii('{"data":[{"files":');
  list(out, [...files].sort(compareText), (file) => {
    const view = flags.summaryOnly ? undefined : views.ofSource(file);
    out.ascii("{");
    if (view) {
      list(key(out, "branches"), view.branches, ({ record, region }) => writeRegion(out, record, region, 0), ",");
      if (!flags.skipExpansions) list(key(out, "expansions"), view.expansions, (use) => expansions.write(use), ",");
    }
    key(out, "filename").text(`${quoted(file)},`);
    if (view) {
      list(
        key(out, "mcdc_records"),
        view.decisions,
        ({ record, decision }) => writeDecision(out, record, decision),
        ",",
      );
      writeSegments(key(out, "segments"), view.segments);
    }
    totals.push(summaries.ofSource(file));
    key(out, "summary").ascii(`${summaryJson(totals[totals.length - 1])}}`);
  });
  out.ascii(",");
  if (!flags.summaryOnly && !flags.skipFunctions)
    list(key(out, "functions"), views.program.records, (record) => writeFunction(out, record), ",");
  out.ascii(`"totals":${summaryJson(sumOf(totals))}}],"type":"llvm.coverage.json.export","version":"2.0.1"}`);
}

class ExpansionWriter {
  private record: CountedRecord | undefined = undefined;
  private filenames = Buffer.alloc(0);
  private regions: Buffer[] = [];
  private readonly recorder = new ByteWriter((bytes) => this.regions.push(Buffer.from(bytes)));

  constructor(private readonly out: ByteWriter) {}

  write({ record, region }: PlacedRegion): void {
    const { out } = this;
    if (record !== this.record) {
      this.record = record;
      this.filenames = Buffer.from(filenamesJson(record));
      this.regions = [];
      writeRegions(this.recorder, record, (own) => record.isSpan(own));
      this.recorder.flush();
    }
    out.ascii('{"branches":[');
    let written = 0;
    record.forEachBranchUnder(record.expandedFile(region), (branch, file) => {
      if (record.isConstant(branch)) return;
      if (written++ > 0) out.byte(COMMA);
      writeRegion(out, record, branch, file);
    });
    out.ascii('],"filenames":');
    out.bytes(this.filenames);
    out.ascii(',"source_region":');
    writeRegion(out, record, region, record.mainFile);
    out.ascii(',"target_regions":');
    for (const chunk of this.regions) out.bytes(chunk);
    out.ascii("}");
  }
}

function key(out: ByteWriter, name: string): ByteWriter {
  out.ascii(`"${name}":`);
  return out;
}

function list<Item>(out: ByteWriter, items: Item[], write: (item: Item) => void, after = ""): void {
  out.ascii("[");
  items.forEach((item, index) => {
    if (index > 0) out.byte(COMMA);
    write(item);
  });
  out.ascii(`]${after}`);
}

function writeFunction(out: ByteWriter, record: CountedRecord): void {
  out.ascii('{"branches":');
  writeRegions(out, record, (region) => record.isBranch(region) && !record.isConstant(region));
  out.ascii(',"count":');
  writeCount(out, record.entryCount);
  key(out, "filenames").text(`${filenamesJson(record)},`);
  list(key(out, "mcdc_records"), record.decisions, (decision) => writeDecision(out, record, decision), ",");
  out.text(`"name":${quoted(record.name)},"regions":`);
  writeRegions(out, record, (region) => record.isSpan(region));
  out.ascii("}");
}

function writeRegions(out: ByteWriter, record: CountedRecord, isWanted: (region: number) => boolean): void {
  out.ascii("[");
  for (let region = 0, file = 0, written = 0; region < record.regions; region++) {
    while (region === record.firstRegion(file + 1)) file++;
    if (!isWanted(region)) continue;
    if (written++ > 0) out.byte(COMMA);
    writeRegion(out, record, region, file);
  }
  out.byte(CLOSE);
}

// [line, column, end line, end column, count, (false count,) file, expanded file, kind]
function writeRegion(out: ByteWriter, record: CountedRecord, region: number, file: number): void {
  writeExtent(out, record, region);
  writeCount(out, record.count(region));
  if (record.isBranch(region)) writeCount(out, record.count(region, false));
  out.integer(file, COMMA);
  out.integer(record.expandedFile(region), COMMA);
  out.integer(record.kind(region), CLOSE);
}

function writeDecision(out: ByteWriter, record: CountedRecord, { region, pairs }: CountedDecision): void {
  writeExtent(out, record, region);
  out.ascii(`0,${REGION_DECISION},[${pairs.map(Boolean)}]]`);
}

function writeExtent(out: ByteWriter, record: CountedRecord, region: number): void {
  writePlace(out, "[", record.line(region), record.column(region));
  writePlace(out, "", record.endLine(region), record.endColumn(region));
}

function writePlace(out: ByteWriter, opening: string, line: number, column: number): void {
  out.ascii(opening);
  out.integer(line, COMMA);
  out.integer(column === END_OF_LINE ? LAST_COLUMN : column, COMMA);
}

function writeCount(out: ByteWriter, count: number): void {
  if (count < 0 || count >= 2 ** 63) out.ascii(`${LARGEST_COUNT},`);
  else out.integer(count, COMMA);
}

const FLAG_TEXTS = Array.from(
  { length: 8 },
  (_, flags) => `${[SEGMENT_HAS_COUNT, SEGMENT_IS_ENTRY, SEGMENT_IS_GAP].map((flag) => (flags & flag) !== 0)}]`,
);

function writeSegments(out: ByteWriter, { length, positions, counts, flags }: Segments): void {
  out.ascii("[");
  for (let segment = 0; segment < length; segment++) {
    writePlace(out, segment > 0 ? ",[" : "[", lineAt(positions[segment]), columnAt(positions[segment]));
    writeCount(out, counts[segment]);
    out.ascii(FLAG_TEXTS[flags[segment]]);
  }
  out.ascii("],");
}

function summaryJson(summary: Summary): string {
  const members = (["branches", "functions", "instantiations", "lines", "mcdc", "regions"] as const).map((measure) => {
    const { covered, total } = summary[measure];
    const missed = /branches|mcdc|regions/.test(measure) ? `"notcovered":${total - covered},` : "";
    const percent = general(percentOf(summary[measure]), EXACT_DIGITS);
    return `"${measure}":{"count":${total},"covered":${covered},${missed}"percent":${percent}}`;
  });
  return `{${members}}`;
}

function filenamesJson({ filenames }: CountedRecord): string {
  return `[${filenames.map(quoted)}]`;
}

/** Bytes that are not UTF-8 become U+FFFD. */
function quoted(text: string): string {
  const json = JSON.stringify(text.replace(/\p{Cs}/gu, "\ufffd"));
  return json.replace(/\\./g, (pair) => (pair === "\\b" ? "\\u0008" : pair === "\\f" ? "\\u000c" : pair));
}
