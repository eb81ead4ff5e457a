// One function turns up in many places: in each program that links it, in its own object file, and as
// a placeholder wherever it was declared inline and not used. All of those are one definition. The
// same name in another source, as `main` is, or with another body, is another.

import { HASH_MISMATCH, type ProfileCounts } from "../instrprof/profile-counts.js";
import type { MappedFunction } from "./coverage-map.js";
import { NumberReader } from "./numbers.js";

const NO_BITMAP = new Uint8Array(0);

/** The sum over one test's profiles, or over those of no test. */
export interface Counted {
  test: string | undefined;
  counters: Float64Array;
  bitmap: Uint8Array;
  hasByteAlignedBitmap: boolean;
}

export class Definition<Origin> {
  /** Undefined if it never ran. */
  runs: Counted[] | undefined = undefined;
  /** The next one under the same name. */
  next: Definition<Origin> | undefined = undefined;
  hasNamesakes = false;

  constructor(
    public mapping: MappedFunction,
    readonly name: Uint8Array,
    /** The source that its body starts in. */
    readonly source: number,
    /** Where the mapping was read. */
    public origin: Origin,
  ) {}

  /** Adds a profile's record of it. Returns the record, or a negative number as `ProfileCounts.find` does. */
  addCounts(profile: ProfileCounts, test: string | undefined): number {
    const { nameLow, nameHigh, hashLow, hashHigh } = this.mapping;
    const record = profile.find(nameLow, nameHigh, hashLow, hashHigh);
    if (record < 0) return record;
    const length = profile.counterCount(record);
    if (this.runs !== undefined && this.runs[0].counters.length !== length) return HASH_MISMATCH;
    if (length > scratch.length) scratch = new Float64Array(2 * length);
    profile.copyCounters(record, scratch);
    let ran = false;
    for (let index = 0; index < length; index++) ran ||= scratch[index] > 0;
    // Most functions never run, and need no room.
    if (!ran) return record;
    this.runs ??= [];
    let run = this.runs.at(-1);
    if (run === undefined || run.test !== test) {
      run = { test, counters: new Float64Array(length), bitmap: NO_BITMAP, hasByteAlignedBitmap: false };
      this.runs.push(run);
    }
    const { counters, bitmap: known } = run;
    for (let index = 0; index < length; index++) counters[index] += scratch[index];
    const bitmap = profile.bitmapOf(record);
    if (bitmap.length > 0) run.bitmap = Uint8Array.from(bitmap, (byte, index) => byte | (known[index] ?? 0));
    run.hasByteAlignedBitmap = profile.hasByteAlignedBitmap(record);
    return record;
  }
}

let scratch = new Float64Array(0);

export class Definitions<Origin> {
  /** The first under each name. Names whose hashes share a low half share a chain. */
  private readonly byName = new Map<number, Definition<Origin>>();
  private readonly numbers = new NumberReader();

  /** The place of a function's first file in its unit's names. */
  firstFilenameOf({ bytes, start, end }: MappedFunction): number {
    this.numbers.open(bytes, start, end);
    this.numbers.next();
    return this.numbers.next();
  }

  /** The definition that a mapping is of. A real mapping takes a placeholder's place. */
  find(mapping: MappedFunction, source: number, origin: Origin): Definition<Origin> | undefined {
    for (let known = this.byName.get(mapping.nameLow); known; known = known.next) {
      if (known.mapping.nameHigh !== mapping.nameHigh || known.source !== source) continue;
      if (known.mapping.isPlaceholder && !mapping.isPlaceholder) Object.assign(known, { mapping, origin });
      if (known.mapping === mapping || mapping.isPlaceholder || this.haveOneBody(known.mapping, mapping)) return known;
    }
    return undefined;
  }

  add(definition: Definition<Origin>): Definition<Origin> {
    let last = this.byName.get(definition.mapping.nameLow);
    while (last?.next) last = last.next;
    if (last) {
      last.next = definition;
      last.hasNamesakes = definition.hasNamesakes = true;
    } else this.byName.set(definition.mapping.nameLow, definition);
    return definition;
  }

  /** Every definition that has this one's name, itself too. */
  namesakesOf({ mapping }: Definition<Origin>): Definition<Origin>[] {
    const found: Definition<Origin>[] = [];
    for (let known = this.byName.get(mapping.nameLow); known; known = known.next)
      if (known.mapping.nameHigh === mapping.nameHigh) found.push(known);
    return found;
  }

  *[Symbol.iterator](): Generator<Definition<Origin>> {
    for (const first of this.byName.values())
      for (let known: Definition<Origin> | undefined = first; known; known = known.next) yield known;
  }

  /** Two units number their files differently, so the lists of files are passed over. */
  private haveOneBody(left: MappedFunction, right: MappedFunction): boolean {
    if (left.hashLow !== right.hashLow || left.hashHigh !== right.hashHigh) return false;
    return left.bytes.compare(right.bytes, this.bodyStart(right), right.end, this.bodyStart(left), left.end) === 0;
  }

  private bodyStart({ bytes, start, end }: MappedFunction): number {
    const { numbers } = this;
    numbers.open(bytes, start, end);
    for (let files = numbers.count(1); files > 0; files--) numbers.next();
    return numbers.at;
  }
}
