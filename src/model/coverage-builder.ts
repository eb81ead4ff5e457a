import { Arena } from "../base/arena.js";
import { FIRST_LENGTH, grown } from "../base/grown.js";
import { MAX_COUNT } from "../base/limits.js";
import { compareText } from "../base/text.js";
import {
  byItemList,
  type FileCoverage,
  type Functions,
  ITEM_LISTS,
  type ItemList,
  type Lines,
  type Outcomes,
  type TestHits,
} from "./coverage.js";
import { type Decision, DecisionSet } from "./decisions.js";
import { type Exclusion, sortedExclusions } from "./exclusion.js";
import { FunctionTable } from "./function-table.js";
import { type HitLists, HitLog } from "./hit-log.js";
import { LineSlots } from "./line-slots.js";
import { byOutcomeMetric } from "./metrics.js";
import { OutcomeTable } from "./outcome-table.js";
import { SpanTable } from "./span-table.js";
import { columnAt, lineAt, type Spans } from "./spans.js";

/** What few files have, and is kept as objects. */
interface Notes {
  decisions: DecisionSet;
  exclusions: Exclusion[];
  fingerprints: Set<string>;
}

/** Sums coverage from any number of inputs. Its size follows the sources and the named tests, not the inputs. */
export class CoverageBuilder {
  readonly slots: LineSlots = new LineSlots();
  readonly functions: FunctionTable = new FunctionTable();
  readonly spans: SpanTable = new SpanTable();
  readonly regions: OutcomeTable = new OutcomeTable();
  readonly branches: OutcomeTable = new OutcomeTable();
  /** Compilers record only whether a condition decided, so a sum would depend on how the runs were split. */
  readonly mcdc: OutcomeTable = new OutcomeTable(1);
  readonly conditions: OutcomeTable = new OutcomeTable();
  readonly loops: OutcomeTable = new OutcomeTable();
  readonly relational: OutcomeTable = new OutcomeTable();
  readonly calls: OutcomeTable = new OutcomeTable();
  readonly races: OutcomeTable = new OutcomeTable();
  readonly mutants: OutcomeTable = new OutcomeTable();
  private readonly lineHits = new HitLog();
  private readonly sources = new Map<string, number>();
  private readonly notes = new Map<number, Notes>();
  private readonly testNumbers = new Map<string, number>();
  private readonly testNames = [""];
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

  /** Credits all that is added from now on to a test, or to none. */
  setTest(name: string | undefined): void {
    const test = name === undefined ? 0 : this.testNumber(name);
    if (test !== this.lineHits.test) for (const list of ITEM_LISTS) this.logOf(list).test = test;
  }

  /** A negative count adds nothing. */
  addLines(slots: Int32Array, counts: Float64Array, length: number): void {
    this.makeRoom();
    const { test } = this.lineHits;
    for (let index = 0; index < length; index++) {
      this.hasCode[slots[index]] = 1;
      if (!(counts[index] > 0)) continue;
      this.counts[slots[index]] += counts[index];
      if (test !== 0) this.lineHits.note(slots[index], test);
    }
  }

  addDecision(source: number, decision: Decision): void {
    const { test } = this.lineHits;
    const vectors = decision.vectors.map((vector) => ({ ...vector, tests: [this.testNames[test]] }));
    this.notesOf(source).decisions.add(test === 0 ? decision : { ...decision, vectors });
  }

  /** Its lists may be in any order. */
  addFile(file: FileCoverage): void {
    const source = this.source(file.path);
    const slots = file.lines.numbers.map((line) => this.slots.of(source, line));
    this.addLines(slots, file.lines.counts, slots.length);
    const items: Record<ItemList, Int32Array> = {
      lines: slots,
      spans: this.addSpans(source, file.spans),
      functions: this.addFunctions(source, file.functions),
      ...byOutcomeMetric((metric) => this.addOutcomes(this[metric], source, file[metric])),
    };
    for (const hits of file.tests) {
      const test = this.testNumber(hits.name);
      for (const list of ITEM_LISTS) {
        const log = this.logOf(list);
        for (const position of hits[list]) log.note(items[list][position], test);
      }
    }
    for (const decision of file.decisions) this.addDecision(source, decision);
    for (const exclusion of file.exclusions) this.notesOf(source).exclusions.push(exclusion);
    for (const fingerprint of file.fingerprints) this.notesOf(source).fingerprints.add(fingerprint);
  }

  /** The wanted files that hold anything, in no particular order. Their arrays come from `arena`. */
  finish(arena: Arena = new Arena(), isWanted: (source: number) => boolean = () => true): FileCoverage[] {
    this.makeRoom();
    const foundLines = new Int32Array(this.slots.size);
    const slots = new Int32Array(this.slots.size);
    const files: FileCoverage[] = [];
    for (const [path, source] of this.sources) {
      if (!isWanted(source)) continue;
      const used = foundLines.subarray(0, this.slots.list(source, foundLines, slots));
      const hits = this.testNumbers.size > 0 ? byItemList((): HitLists => new Map()) : undefined;
      const notes = this.notes.get(source);
      const file = {
        path,
        lines: this.extractLines(used, slots, arena, hits?.lines),
        spans: this.spans.extract(slots, used.length, arena, hits?.spans),
        functions: this.functions.extract(source, arena, hits?.functions),
        ...byOutcomeMetric((metric) => this[metric].extract(used, slots, arena, hits?.[metric])),
        decisions: notes?.decisions.list() ?? [],
        tests: hits ? this.testsOf(hits) : [],
        exclusions: notes ? sortedExclusions(notes.exclusions) : [],
        fingerprints: notes ? [...notes.fingerprints].sort() : [],
      };
      if (file.decisions.length > 0 || ITEM_LISTS.some((list) => file[list].counts.length > 0)) files.push(file);
    }
    return files;
  }

  private extractLines(lines: Int32Array, slots: Int32Array, arena: Arena, hits: HitLists | undefined): Lines {
    const numbers = arena.int32(lines.length);
    const counts = arena.float64(lines.length);
    let length = 0;
    for (let index = 0; index < lines.length; index++) {
      const slot = slots[index];
      if (this.hasCode[slot] === 0) continue;
      if (this.counts[slot] > 0) counts[length] = Math.min(this.counts[slot], MAX_COUNT);
      if (hits) this.lineHits.listInto(hits, slot, length);
      numbers[length++] = lines[index];
    }
    return { numbers: numbers.subarray(0, length), counts: counts.subarray(0, length) };
  }

  private testsOf(hits: Record<ItemList, HitLists>): TestHits[] {
    return [...new Set(ITEM_LISTS.flatMap((list) => [...hits[list].keys()]))]
      .map((test) => ({
        name: this.testNames[test],
        ...byItemList((list) => Int32Array.from(hits[list].get(test) ?? [])),
      }))
      .sort((left, right) => compareText(left.name, right.name));
  }

  // Each of these returns the items that the list's entries became.

  private addSpans(source: number, { starts, ends, kinds, counts }: Spans): Int32Array {
    return new Int32Array(kinds.length).map((_, span) => {
      const line = lineAt(starts[span]);
      const slot = this.slots.of(source, line);
      const end = ends[span];
      return this.spans.add(slot, line, columnAt(starts[span]), lineAt(end), columnAt(end), kinds[span], counts, span);
    });
  }

  private addFunctions(source: number, functions: Functions): Int32Array {
    const { names, nameStarts, nameEnds, families, lines, endLines, counts } = functions;
    const view = new DataView(names.buffer, names.byteOffset, names.length);
    return nameStarts.map((start, index) => {
      const id = this.functions.named(source, view, start, nameEnds[index] - start);
      this.functions.add(id, families[index], lines[index], endLines[index], counts[index]);
      return id;
    });
  }

  private addOutcomes(table: OutcomeTable, source: number, outcomes: Outcomes): Int32Array {
    const { lines, keys, starts, counts, flags, places, topics } = outcomes;
    const items = new Int32Array(counts.length);
    for (let group = 0; group < lines.length; group++) {
      const slot = this.slots.of(source, lines[group]);
      let item = table.add(slot, keys[group], counts, flags, places, starts[group], starts[group + 1], topics);
      for (let outcome = starts[group]; outcome < starts[group + 1]; outcome++) items[outcome] = item++;
    }
    return items;
  }

  private logOf(list: ItemList): HitLog {
    return list === "lines" ? this.lineHits : this[list].hits;
  }

  private testNumber(name: string): number {
    const test = this.testNumbers.get(name) ?? this.testNames.push(name) - 1;
    this.testNumbers.set(name, test);
    return test;
  }

  private notesOf(source: number): Notes {
    const notes = this.notes.get(source) ?? { decisions: new DecisionSet(), exclusions: [], fingerprints: new Set() };
    this.notes.set(source, notes);
    return notes;
  }

  private makeRoom(): void {
    if (this.slots.size > this.hasCode.length) this.hasCode = grown(this.hasCode, this.slots.size);
    if (this.slots.size > this.counts.length) this.counts = grown(this.counts, this.slots.size);
  }
}
