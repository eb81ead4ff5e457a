import { Arena, grown } from "../base/arena.js";
import { MAX_COUNT } from "../base/limits.js";
import { compareText } from "../base/text.js";
import type { FileCoverage, FunctionCoverage, Lines, Outcomes } from "./coverage.js";
import { familyHash } from "./function-family.js";
import { LineSlots, PAGE_LINES } from "./line-slots.js";
import { OutcomeTable } from "./outcome-table.js";

/** Sums coverage from any number of inputs. Its size follows the sources, not the inputs. */
export class CoverageBuilder {
  readonly slots: LineSlots = new LineSlots();
  /** Outcomes are kept only on lines that were added. */
  readonly branches: OutcomeTable = new OutcomeTable();
  readonly mcdc: OutcomeTable = new OutcomeTable();
  private readonly sources = new Map<string, number>();
  private readonly functions: Map<string, FunctionCoverage>[] = [];
  private hasCode = new Uint8Array(PAGE_LINES);
  private counts = new Float64Array(PAGE_LINES);
  private foundSlots = new Int32Array(PAGE_LINES);
  private foundLines = new Int32Array(PAGE_LINES);

  /** The number of the source with this path. */
  source(path: string): number {
    let source = this.sources.get(path);
    if (source === undefined) {
      source = this.slots.addSource();
      this.sources.set(path, source);
      this.functions[source] = new Map();
    }
    return source;
  }

  addLine(slot: number, count: number): void {
    if (slot >= this.counts.length) this.makeRoom();
    this.hasCode[slot] = 1;
    this.counts[slot] += count;
  }

  /** Returns the function's family. */
  addFunction(source: number, name: string, line: number, endLine: number, count: number): number {
    const known = this.functions[source].get(name);
    if (known) {
      mergeFunction(known, line, endLine, count);
      return known.family;
    }
    const family = familyHash(name);
    this.functions[source].set(name, { name, family, line, endLine, count: Math.min(count, MAX_COUNT) });
    return family;
  }

  addFile(file: FileCoverage): void {
    const source = this.source(file.path);
    const { numbers, counts } = file.lines;
    for (let index = 0; index < numbers.length; index++)
      this.addLine(this.slots.of(source, numbers[index]), counts[index]);
    for (const added of file.functions) {
      const known = this.functions[source].get(added.name);
      if (known) mergeFunction(known, added.line, added.endLine, added.count);
      else this.functions[source].set(added.name, { ...added });
    }
    this.addOutcomes(this.branches, source, file.branches);
    this.addOutcomes(this.mcdc, source, file.mcdc);
  }

  /** The files that hold anything, in no particular order. Their arrays come from `arena`. */
  finish(arena: Arena = new Arena()): FileCoverage[] {
    this.makeRoom();
    const files: FileCoverage[] = [];
    for (const [path, source] of this.sources) {
      const lines = this.extractLines(source, arena);
      const functions = [...this.functions[source].values()].sort(byLineAndName);
      if (lines.numbers.length === 0 && functions.length === 0) continue;
      const branches = this.branches.extract(lines.numbers, this.foundSlots, arena);
      const mcdc = this.mcdc.extract(lines.numbers, this.foundSlots, arena);
      files.push({ path, lines, functions, branches, mcdc });
    }
    return files;
  }

  private addOutcomes(table: OutcomeTable, source: number, { lines, keys, starts, counts, flags }: Outcomes): void {
    for (let group = 0; group < lines.length; group++) {
      table.add(this.slots.of(source, lines[group]), keys[group], counts, flags, starts[group], starts[group + 1]);
    }
  }

  /** Also leaves the slot of each line in `foundSlots`. */
  private extractLines(source: number, arena: Arena): Lines {
    const pages = this.slots.pages(source);
    let size = 0;
    for (let page = 0; page < pages.length; page++) {
      if (pages[page] !== 0) size = this.scanPage(pages[page], page * PAGE_LINES, size);
    }
    const numbers = arena.int32(size);
    const counts = arena.float64(size);
    for (let index = 0; index < size; index++) {
      numbers[index] = this.foundLines[index];
      counts[index] = Math.min(this.counts[this.foundSlots[index]], MAX_COUNT);
    }
    return { numbers, counts };
  }

  private scanPage(firstSlot: number, firstLine: number, found: number): number {
    if (found + PAGE_LINES > this.foundSlots.length) {
      this.foundSlots = grown(this.foundSlots, found + PAGE_LINES);
      this.foundLines = grown(this.foundLines, found + PAGE_LINES);
    }
    const { hasCode, foundSlots, foundLines } = this;
    let size = found;
    for (let offset = 0; offset < PAGE_LINES; offset++) {
      foundSlots[size] = firstSlot + offset;
      foundLines[size] = firstLine + offset;
      size += hasCode[firstSlot + offset];
    }
    return size;
  }

  private makeRoom(): void {
    if (this.slots.size <= this.counts.length) return;
    this.hasCode = grown(this.hasCode, this.slots.size);
    this.counts = grown(this.counts, this.slots.size);
  }
}

/** One name may have several bodies, chosen by `#if`. The first in the file stands for them all. */
function mergeFunction(known: FunctionCoverage, line: number, endLine: number, count: number): void {
  known.count = Math.min(known.count + count, MAX_COUNT);
  if (line < known.line || (line === known.line && endLine > known.endLine)) {
    known.line = line;
    known.endLine = endLine;
  }
}

function byLineAndName(left: FunctionCoverage, right: FunctionCoverage): number {
  return left.line - right.line || compareText(left.name, right.name);
}
