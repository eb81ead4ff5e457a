import { type ByteSource, FormatError } from "../../base/cursor.js";
import type { LineSlots } from "../../model/line-slots.js";
import { CountedFunction } from "./counted-function.js";
import { ALL_ZERO, Counts, TAG_ARC_COUNTERS, TAG_CONDITION_COUNTERS, TAG_PATH_COUNTERS } from "./counts.js";
import { type Header, SINCE } from "./header.js";
import { LineCounter } from "./line-counter.js";
import type { DecisionNotes, FunctionNotes, NotesHeader } from "./notes.js";
import { NotesReader } from "./notes-reader.js";

const COUNTER_BITS = 64;

/** One compiled file, and what has been found out about it while it was read. */
export class GcovObject {
  /** Whether it has counts that belong to its notes. */
  hasCounts = false;
  /** Whether its counts are whole, and known to be all zero. */
  isIdle = false;
  runs = 0;
  programs = 0;
  /** How many functions the notes have, and how many of those have counts. */
  functions = 0;
  functionsWithCounts = 0;
  /** How many functions the counts have that the notes lack. */
  strangers = 0;
  notesFaults: FormatError[] = [];
  countsFault: FormatError | undefined = undefined;
  /** The names of functions whose counts are from other code. */
  readonly mismatched: string[] = [];
  /** The names of functions with counts that their graph cannot explain. */
  readonly unsolved: string[] = [];
  /** The names of Clang's functions whose flow does not add up. */
  readonly unbalanced: string[] = [];

  constructor(readonly header: NotesHeader) {}
}

/** Reads objects one after another, in the same memory: open the notes, then the counts, then take the functions. */
export class ObjectReader {
  readonly notes: NotesReader = new NotesReader();
  private readonly counts = new Counts();
  private readonly lineCounter: LineCounter;
  private counted: CountedFunction | undefined = undefined;
  private lastRecord = 0;

  /** Sources are numbered as in `slots`. A function is skipped if it lies wholly in one that is not wanted. */
  constructor(
    slots: LineSlots,
    private readonly isWanted: readonly boolean[],
    private readonly manner: { alwaysByFlow?: boolean | undefined; readsAsLlvm?: boolean } = {},
  ) {
    this.lineCounter = new LineCounter(slots, manner.alwaysByFlow ?? false);
  }

  /** Throws a FormatError if the header is unusable. */
  openNotes(source: ByteSource, sourceNamed: (name: string, header: NotesHeader) => number): GcovObject {
    const object = new GcovObject(this.notes.open(source, sourceNamed));
    object.notesFaults = this.notes.faults;
    this.lastRecord = 0;
    return object;
  }

  /** Counts from another compilation are not used. Throws a FormatError if the header is unusable. */
  openCounts(object: GcovObject, source: ByteSource): Header {
    const { counts } = this;
    const header = counts.open(source);
    if (header.stamp !== object.header.stamp || header.version.major !== object.header.version.major) return header;
    object.hasCounts = true;
    object.isIdle = counts.isIdle && counts.isClosed;
    object.runs = counts.runs;
    object.programs = counts.programs;
    object.strangers = counts.functions;
    object.countsFault = counts.fault;
    return header;
  }

  /** The next function that counts. It holds until the next call. */
  next(object: GcovObject): CountedFunction | undefined {
    const { header } = object;
    for (let fn = this.notes.next(header); fn !== undefined; fn = this.notes.next(header)) {
      object.functions++;
      const record = object.hasCounts ? this.match(object, fn) : 0;
      // gcov leaves out what the compiler wrote itself; llvm-cov does not.
      const isLeftOut = fn.artificial && !this.readsAsLlvm(object);
      if (!isLeftOut && (fn.leavesSource || this.isWanted[fn.source])) return this.count(object, fn, record);
    }
    if (object.hasCounts) object.countsFault ??= this.earlyEnd(object);
    return undefined;
  }

  /** How many of a function's prime paths were taken, under GCC 15's `-fpath-coverage`. */
  coveredPaths({ header }: GcovObject, { record }: CountedFunction): number {
    if (record === 0 || header.version.release < SINCE.primePaths) return 0;
    const paths = this.counts.counterRecord(record, TAG_PATH_COUNTERS);
    const first = this.counts.firstCounter(paths);
    const bits = first === ALL_ZERO ? 0 : Math.floor(this.counts.counterCount(paths)) * COUNTER_BITS;
    let covered = 0;
    for (let bit = 0; bit < bits; bit++) covered += this.counts.bit(first, bit);
    return covered;
  }

  private readsAsLlvm({ header }: GcovObject): boolean {
    return header.producer === "llvm" || this.manner.readsAsLlvm === true;
  }

  private match(object: GcovObject, fn: FunctionNotes): number {
    const record = this.counts.recordOf(fn.ident);
    this.lastRecord = record;
    if (record === 0) return 0;
    object.strangers--;
    if (this.counts.fits(record, fn)) {
      object.functionsWithCounts++;
      return record;
    }
    if (this.counts.stopsAfter(record)) object.countsFault ??= this.counts.cursor.truncated(8);
    else object.mismatched.push(this.notes.functionName());
    return 0;
  }

  private count(object: GcovObject, notes: FunctionNotes, record: number): CountedFunction {
    const { counts } = this;
    if (this.counted?.notes !== notes) this.counted = new CountedFunction(notes);
    const fn = this.counted;
    fn.record = record;
    const isLlvm = this.readsAsLlvm(object);
    fn.graph.classify(!isLlvm);
    fn.flow.clear();
    const first = record === 0 ? ALL_ZERO : counts.firstCounter(counts.counterRecord(record, TAG_ARC_COUNTERS));
    if (first !== ALL_ZERO && !fn.flow.solve(counts.cursor, first, isLlvm))
      object.unsolved.push(this.notes.functionName());
    if (fn.flow.hasDroppedSign) object.unbalanced.push(this.notes.functionName());
    fn.decisions = notes.decisions && this.readDecisions(notes.decisions, record);
    this.lineCounter.count(fn, object.header);
    return fn;
  }

  /** Each decision has two counters: the conditions that decided it by being true, and by being false. */
  private readDecisions(decisions: DecisionNotes[], record: number): Map<number, Uint8Array> {
    const { counts } = this;
    const first = record === 0 ? ALL_ZERO : counts.firstCounter(counts.counterRecord(record, TAG_CONDITION_COUNTERS));
    const outcomesByBlock = new Map<number, Uint8Array>();
    decisions.forEach(({ block, conditions }, decision) => {
      const outcomes = new Uint8Array(2 * conditions);
      for (let outcome = 0; outcome < outcomes.length; outcome++) {
        outcomes[outcome] = counts.bit(first, (2 * decision + (outcome & 1)) * COUNTER_BITS + (outcome >> 1));
      }
      if (conditions > 0) outcomesByBlock.set(block, outcomes);
    });
    return outcomesByBlock;
  }

  /** Counts that are cut between two records show only in what they lack. */
  private earlyEnd(object: GcovObject): FormatError | undefined {
    const { counts } = this;
    if (counts.isClosed || this.lastRecord !== 0 || counts.functions + counts.placeholders >= object.functions)
      return undefined;
    return new FormatError("truncated", `its ${counts.cursor.loaded} bytes end before the last function`);
  }
}
