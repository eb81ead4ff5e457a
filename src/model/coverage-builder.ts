import { Arena } from "../base/arena.js";
import { FIRST_LENGTH, grown } from "../base/grown.js";
import { MAX_COUNT } from "../base/limits.js";
import type { FileCoverage, Functions, Lines, Outcomes } from "./coverage.js";
import { FunctionTable } from "./function-table.js";
import { LineSlots } from "./line-slots.js";
import { OutcomeTable } from "./outcome-table.js";
import { SpanTable } from "./span-table.js";
import { columnAt, lineAt, type Spans } from "./spans.js";

/** Sums coverage from any number of inputs. Its size follows the sources, not the inputs. */
export class CoverageBuilder {
  readonly slots: LineSlots = new LineSlots();
  readonly functions: FunctionTable = new FunctionTable();
  readonly spans: SpanTable = new SpanTable();
  readonly regions: OutcomeTable = new OutcomeTable();
  readonly branches: OutcomeTable = new OutcomeTable();
  readonly mcdc: OutcomeTable = new OutcomeTable();
  private readonly sources = new Map<string, number>();
  private hasCode = new Uint8Array(FIRST_LENGTH);
  private counts = new Float64Array(FIRST_LENGTH);

  /** The number of the source with this path. */
  source(path: string): number {
    let source = this.sources.get(path);
    if (source === undefined) {
      source = this.slots.addSource();
      this.sources.set(path, source);
    }
    return source;
  }

  /** A negative count adds nothing. */
  addLines(slots: Int32Array, counts: Float64Array, length: number): void {
    this.makeRoom();
    for (let index = 0; index < length; index++) {
      this.hasCode[slots[index]] = 1;
      if (counts[index] > 0) this.counts[slots[index]] += counts[index];
    }
  }

  addFile({ path, lines, spans, functions, branches, regions, mcdc }: FileCoverage): void {
    const source = this.source(path);
    const slots = lines.numbers.map((line) => this.slots.of(source, line));
    this.addLines(slots, lines.counts, slots.length);
    this.addSpans(source, spans);
    this.addFunctions(source, functions);
    this.addOutcomes(this.regions, source, regions);
    this.addOutcomes(this.branches, source, branches);
    this.addOutcomes(this.mcdc, source, mcdc);
  }

  /** The wanted files that hold anything, in no particular order. Their arrays come from `arena`. */
  finish(arena: Arena = new Arena(), isWanted: (source: number) => boolean = () => true): FileCoverage[] {
    this.makeRoom();
    const foundLines = new Int32Array(this.slots.size);
    const foundSlots = new Int32Array(this.slots.size);
    const files: FileCoverage[] = [];
    for (const [path, source] of this.sources) {
      if (!isWanted(source)) continue;
      const used = foundLines.subarray(0, this.slots.list(source, foundLines, foundSlots));
      const lines = this.extractLines(used, foundSlots, arena);
      const spans = this.spans.extract(foundSlots, used.length, arena);
      const functions = this.functions.extract(source, arena);
      if (lines.numbers.length + spans.kinds.length + functions.counts.length === 0) continue;
      const [branches, regions, mcdc] = [this.branches, this.regions, this.mcdc].map((table) =>
        table.extract(used, foundSlots, arena),
      );
      files.push({ path, lines, spans, functions, branches, regions, mcdc });
    }
    return files;
  }

  private extractLines(lines: Int32Array, slots: Int32Array, arena: Arena): Lines {
    const numbers = arena.int32(lines.length);
    const counts = arena.float64(lines.length);
    let length = 0;
    for (let index = 0; index < lines.length; index++) {
      const slot = slots[index];
      if (this.hasCode[slot] === 0) continue;
      if (this.counts[slot] > 0) counts[length] = Math.min(this.counts[slot], MAX_COUNT);
      numbers[length++] = lines[index];
    }
    return { numbers: numbers.subarray(0, length), counts: counts.subarray(0, length) };
  }

  private addSpans(source: number, { starts, ends, kinds, counts }: Spans): void {
    for (let span = 0; span < kinds.length; span++) {
      const line = lineAt(starts[span]);
      this.spans.add(
        this.slots.of(source, line),
        line,
        columnAt(starts[span]),
        lineAt(ends[span]),
        columnAt(ends[span]),
        kinds[span],
        counts,
        span,
      );
    }
  }

  private addFunctions(
    source: number,
    { names, nameStarts, nameEnds, families, lines, endLines, counts }: Functions,
  ): void {
    const view = new DataView(names.buffer, names.byteOffset, names.length);
    for (let index = 0; index < counts.length; index++) {
      const id = this.functions.named(source, view, nameStarts[index], nameEnds[index] - nameStarts[index]);
      this.functions.add(id, families[index], lines[index], endLines[index], counts[index]);
    }
  }

  private addOutcomes(table: OutcomeTable, source: number, { lines, keys, starts, counts, flags }: Outcomes): void {
    for (let group = 0; group < lines.length; group++) {
      table.add(this.slots.of(source, lines[group]), keys[group], counts, flags, starts[group], starts[group + 1]);
    }
  }

  private makeRoom(): void {
    if (this.slots.size > this.hasCode.length) this.hasCode = grown(this.hasCode, this.slots.size);
    if (this.slots.size > this.counts.length) this.counts = grown(this.counts, this.slots.size);
  }
}
