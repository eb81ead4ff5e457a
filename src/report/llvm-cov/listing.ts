import type { ByteWriter } from "../../base/byte-writer.js";
import { withoutDots } from "../../base/paths.js";
import type { CountedRecord } from "../../formats/covmap/counted-record.js";
import { LineWalker } from "../../model/line-walker.js";
import { lineAt } from "../../model/spans.js";
import { LineWriter, type ListedLine } from "./line-writer.js";
import type { SourceListingFlags } from "./options.js";
import { branchText, decisionLines } from "./outcomes-text.js";
import { COLOUR, painted } from "./presentation.js";
import type { SourceLines } from "./source-lines.js";
import type { View, Views } from "./views.js";

/** Macros are expanded this deep, which keeps a damaged mapping from using up the stack. */
const DEEPEST_VIEW = 1000;

export interface ListingContext {
  views: Views;
  flags: SourceListingFlags;
  /** Undefined if it cannot be read. */
  sourceOf(filename: string): SourceLines | undefined;
  demangle(name: string): string;
}

/** Something that is shown under a line, between dividers. */
interface Inset {
  line: number;
  /** Where its macro starts, if it is an expansion. */
  column?: number;
  write(depth: number): void;
}

/** The text of `llvm-cov show`. */
export class SourceListing {
  private readonly lines: LineWriter;

  constructor(
    private readonly out: ByteWriter,
    private readonly context: ListingContext,
  ) {
    this.lines = new LineWriter(out, context.flags);
  }

  heading(text: string): void {
    this.out.text(painted(`${text}\n`, COLOUR.cyan, this.context.flags.useColor));
  }

  writeSource(view: View, source: SourceLines, isNamed: boolean): void {
    if (isNamed) this.heading(`${withoutDots(view.filename)}:`);
    const groups =
      (this.context.flags.showInstantiations ?? true) ? this.context.views.instantiationsIn(view.filename) : [];
    const instantiations = groups
      .filter(({ length }) => length > 1)
      .flatMap((group) => group.map((record) => this.instantiation(record, source)));
    this.writeView(view, source, 0, instantiations);
  }

  writeFunction(record: CountedRecord, source: SourceLines, depth = 0): void {
    this.heading(`${withoutDots(this.context.demangle(record.name))}:`);
    this.writeView(this.context.views.ofFile(record, record.mainFile), source, depth);
  }

  /** A source, which has `instantiations`, is shown whole. Any other view ends with its last segment. */
  private writeView(view: View, source: SourceLines, depth: number, instantiations?: Inset[]): void {
    const { lines } = this;
    const { segments } = view;
    if (segments.length === 0) return;
    const queues = [this.expansions(view, depth), instantiations ?? [], this.branches(view), this.decisions(view)].map(
      (insets) =>
        insets.sort((left, right) => left.line - right.line || (left.column ?? 0) - (right.column ?? 0)).reverse(),
    );
    const first = instantiations ? 1 : Math.max(lineAt(segments.positions[0]), 1);
    const walker = new LineWalker(segments, first);
    for (let number = first; number <= source.count; number++) {
      const line: ListedLine = { source, number, segments, counts: walker.next() ? walker : undefined };
      if (!line.counts && !instantiations) return;
      const expansion = queues[0].at(-1);
      lines.numbered(depth, line, (expansion?.line === number && expansion.column) || 0);
      let shown = 0;
      for (const queue of queues) {
        for (let inset = queue.at(-1); inset?.line === number; inset = queue.at(-1)) {
          queue.pop();
          lines.divider(depth);
          if (shown++ > 0 && inset.column !== undefined) {
            lines.repeated(depth, line, inset.column);
            lines.divider(depth);
          }
          inset.write(depth + 1);
        }
      }
      if (shown > 0) lines.divider(depth);
    }
  }

  private expansions({ expansions }: View, depth: number): Inset[] {
    const { flags, views, sourceOf } = this.context;
    return (flags.showExpansions && depth < DEEPEST_VIEW ? expansions : []).flatMap(({ record, region }) => {
      const file = record.expandedFile(region);
      let span = record.firstRegion(file);
      while (span < record.firstRegion(file + 1) && !record.isSpan(span)) span++;
      const source = span < record.firstRegion(file + 1) ? sourceOf(record.filenames[file]) : undefined;
      if (!source) return [];
      const write = (inner: number): void => this.writeView(views.ofFile(record, file), source, inner + 1);
      return { line: record.line(region), column: record.column(region), write };
    });
  }

  private instantiation(record: CountedRecord, source: SourceLines): Inset {
    let file = 0;
    while (record.firstRegion(file + 1) <= record.entry) file++;
    let line = 0;
    for (let region = record.entry; region < record.firstRegion(file + 1); region++)
      if (record.isSpan(region)) line = Math.max(line, record.endLine(region));
    const write = (depth: number): void => {
      const { flags, demangle } = this.context;
      this.lines.indent(depth);
      this.out.ascii(" ");
      if (record.entryCount !== 0) this.writeFunction(record, source, depth);
      else this.out.text(painted(`Unexecuted instantiation: ${demangle(record.name)}\n`, COLOUR.red, flags.useColor));
    };
    return { line, write };
  }

  private branches({ branches }: View): Inset[] {
    const { flags } = this.context;
    return this.notes(
      flags.showBranches ? branches : [],
      ({ record, region }) => record.line(region),
      (branch) => [branchText(branch, flags)],
    );
  }

  private decisions({ decisions }: View): Inset[] {
    const { flags } = this.context;
    return this.notes(
      flags.showMcdc ? decisions : [],
      ({ record, decision }) => record.endLine(decision.region),
      (decision) => decisionLines(decision, flags),
    );
  }

  /** Neighbours that are on one line share an inset. */
  private notes<Item>(items: Item[], lineOf: (item: Item) => number, textOf: (item: Item) => string[]): Inset[] {
    const runs: Item[][] = [];
    for (const item of items) {
      const run = runs.at(-1);
      if (run && lineOf(run[0]) === lineOf(item)) run.push(item);
      else runs.push([item]);
    }
    return runs.map((run) => ({
      line: lineOf(run[0]),
      write: (depth) => {
        for (const text of run.flatMap(textOf)) this.lines.note(depth, text);
      },
    }));
  }
}
