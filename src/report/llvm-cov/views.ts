// llvm-cov looks at regions through three kinds of view: a source, over all the functions that touch
// it; one function; and one use of a macro. The last two are each one of a function's own files.

import type { CountedProgram } from "../../formats/covmap/counted-program.js";
import type { CountedDecision, CountedRecord } from "../../formats/covmap/counted-record.js";
import { REGION_EXPANSION } from "../../formats/covmap/function-regions.js";
import { Segments } from "../../model/segments.js";
import { SpanList } from "../../model/span-list.js";
import { positionOf } from "../../model/spans.js";

export interface PlacedRegion {
  record: CountedRecord;
  region: number;
}

export interface PlacedDecision {
  record: CountedRecord;
  decision: CountedDecision;
}

export interface View {
  filename: string;
  segments: Segments;
  expansions: PlacedRegion[];
  branches: PlacedRegion[];
  decisions: PlacedDecision[];
}

export class Views {
  private readonly spans = new SpanList();

  constructor(readonly program: CountedProgram) {}

  ofSource(filename: string): View {
    const view = emptyView(filename);
    for (const record of this.program.recordsIn.get(filename) ?? []) {
      record.filenames.forEach((name, file) => {
        if (name !== filename) return;
        this.addSpans(record, file);
        addPlaces(view, record, file, file === record.mainFile, file === 0);
      });
      for (const decision of record.decisions)
        if (record.filenames[decision.file] === filename) view.decisions.push({ record, decision });
    }
    this.spans.moveTo(view.segments, this.program.isSingleByte);
    return view;
  }

  /** Of a function's main file, or of one that it expands. */
  ofFile(record: CountedRecord, file: number): View {
    const view = emptyView(record.filenames[file]);
    addPlaces(view, record, file, true, true);
    for (const decision of file === record.mainFile ? record.decisions : [])
      if (decision.file === file) view.decisions.push({ record, decision });
    this.segmentsOf(record, file, view.segments);
    return view;
  }

  segmentsOf(record: CountedRecord, file: number, into: Segments): Segments {
    this.addSpans(record, file);
    return this.spans.moveTo(into, this.program.isSingleByte);
  }

  /** The functions whose first file is this one. */
  functionsIn(filename: string): CountedRecord[] {
    return (this.program.recordsIn.get(filename) ?? []).filter(({ filenames }) => filenames[0] === filename);
  }

  /** The functions defined in a source, grouped by where they start, in order. */
  instantiationsIn(filename: string): CountedRecord[][] {
    const groups = new Map<number, CountedRecord[]>();
    for (const record of this.program.recordsIn.get(filename) ?? []) {
      if (record.filenames[record.mainFile] !== filename) continue;
      let first = record.firstRegion(record.mainFile);
      while (first + 1 < record.regions && !record.isSpan(first)) first++;
      const start = positionOf(record.line(first), record.column(first));
      const group = groups.get(start);
      if (group) group.push(record);
      else groups.set(start, [record]);
    }
    return [...groups].sort(([left], [right]) => left - right).map(([, group]) => group);
  }

  private addSpans(record: CountedRecord, file: number): void {
    for (let region = record.firstRegion(file), end = record.firstRegion(file + 1); region < end; region++) {
      if (record.isSpan(region))
        this.spans.add(
          positionOf(record.line(region), record.column(region)),
          positionOf(record.endLine(region), record.endColumn(region)),
          record.kind(region),
          record.count(region),
        );
    }
  }
}

function emptyView(filename: string): View {
  return { filename, segments: new Segments(), expansions: [], branches: [], decisions: [] };
}

function addPlaces(view: View, record: CountedRecord, file: number, expansions: boolean, branches: boolean): void {
  if (!expansions && !branches) return;
  for (let region = record.firstRegion(file), end = record.firstRegion(file + 1); region < end; region++) {
    if (expansions && record.kind(region) === REGION_EXPANSION) view.expansions.push({ record, region });
    else if (branches && record.isBranch(region)) view.branches.push({ record, region });
  }
}
