import { Arena } from "../base/arena.js";
import { FIRST_LENGTH, grown } from "../base/grown.js";
import { MAX_COUNT } from "../base/limits.js";
import type { FileCoverage, Functions, Outcomes } from "./coverage.js";
import { FunctionTable } from "./function-table.js";
import { LineSlots } from "./line-slots.js";
import { OutcomeTable } from "./outcome-table.js";

/** Sums coverage from any number of inputs. Its size follows the sources, not the inputs. */
export class CoverageBuilder {
  readonly slots: LineSlots = new LineSlots();
  readonly functions: FunctionTable = new FunctionTable();
  /** Outcomes are kept only on lines that were added. */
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

  addFile({ path, lines, functions, branches, mcdc }: FileCoverage): void {
    const source = this.source(path);
    const slots = lines.numbers.map((line) => this.slots.of(source, line));
    this.addLines(slots, lines.counts, slots.length);
    this.addFunctions(source, functions);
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
      const numbers = arena.int32(this.slots.list(source, this.hasCode, foundLines, foundSlots));
      const lines = { numbers, counts: arena.float64(numbers.length) };
      this.copyLines(foundLines, foundSlots, numbers, lines.counts);
      const functions = this.functions.extract(source, arena);
      if (numbers.length === 0 && functions.counts.length === 0) continue;
      const branches = this.branches.extract(numbers, foundSlots, arena);
      files.push({ path, lines, functions, branches, mcdc: this.mcdc.extract(numbers, foundSlots, arena) });
    }
    return files;
  }

  private copyLines(lines: Int32Array, slots: Int32Array, numbers: Int32Array, counts: Float64Array): void {
    for (let index = 0; index < numbers.length; index++) {
      numbers[index] = lines[index];
      // Memory that is never written costs nothing, and much code never runs.
      if (this.counts[slots[index]] > 0) counts[index] = Math.min(this.counts[slots[index]], MAX_COUNT);
    }
  }

  private addFunctions(source: number, { names, nameStarts, nameEnds, lines, endLines, counts }: Functions): void {
    const view = new DataView(names.buffer, names.byteOffset, names.length);
    for (let index = 0; index < counts.length; index++) {
      const id = this.functions.named(source, view, nameStarts[index], nameEnds[index] - nameStarts[index]);
      this.functions.add(id, lines[index], endLines[index], counts[index]);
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
