import { Arena } from "../../base/arena.js";
import { withoutDots } from "../../base/paths.js";
import { decodeText } from "../../base/text.js";
import type { Profile } from "../instrprof/profile.js";
import { HASH_MISMATCH } from "../instrprof/profile-counts.js";
import { TRAIT } from "../instrprof/records.js";
import { CountedRecord, type RecordFacts } from "./counted-record.js";
import { CounterEvaluator } from "./counter-evaluator.js";
import type { CoverageMap, MappedFunction } from "./coverage-map.js";
import { COUNTER_ZERO, type FunctionRegions } from "./function-regions.js";
import { RegionDecoder } from "./region-decoder.js";
import type { TranslationUnit } from "./units.js";

const NO_BITMAP = new Uint8Array(0);

/** The functions of some binaries with one profile's counts, chosen and ordered as llvm-cov does it. */
export class CountedProgram {
  readonly records: CountedRecord[] = [];
  /** By source: the functions with a region in it. */
  readonly recordsIn: Map<string, CountedRecord[]> = new Map();
  readonly isSingleByte: boolean;
  /** How many functions were left out because the profile has another body under their name. */
  mismatched = 0;
  private readonly decoder = new RegionDecoder();
  private readonly evaluator = new CounterEvaluator();
  private readonly arena = new Arena();
  private readonly byName = new Map<string, CountedRecord[]>();
  private readonly origins = new Map<CountedRecord, { mapping: MappedFunction; found: number; facts: RecordFacts }>();
  private counters = new Float64Array(0);

  /** `directory` replaces the one that the compiler ran in. */
  constructor(
    private readonly profile: Profile,
    private readonly directory: string | undefined,
  ) {
    this.isSingleByte = (profile.traits & TRAIT.singleByte) !== 0;
  }

  /** Throws a FormatError if the mapping is malformed. */
  add(map: CoverageMap, foldsOneSide: boolean): void {
    const filenames = new Map([...map.units.values()].map((unit) => [unit, this.filenamesOf(unit)]));
    // A name has the place of its first record, and the body of its first that is not a placeholder.
    const chosen = new Map<Uint8Array, MappedFunction>();
    for (const mapping of map.readFunctions()) {
      const name = map.nameOf(mapping);
      const known = name && chosen.get(name);
      if (name && (!known || (known.isPlaceholder && !mapping.isPlaceholder))) chosen.set(name, mapping);
    }
    for (const [name, mapping] of chosen)
      this.addFunction(decodeText(name), mapping, filenames.get(mapping.unit) ?? [], foldsOneSide);
  }

  /** Decodes and counts each function again. Its regions hold until the next. */
  *replay(): Generator<{ record: CountedRecord; fn: FunctionRegions; facts: RecordFacts }> {
    for (const [record, { mapping, found, facts }] of this.origins) {
      const fn = this.decoder.decode(mapping);
      this.count(fn, found);
      yield { record, fn, facts };
    }
  }

  private filenamesOf({ directory, filenames }: TranslationUnit): string[] {
    if (directory === undefined) return filenames;
    const base = this.directory || directory;
    return filenames.map((name, index) =>
      index === 0 || name.startsWith("/") ? name : withoutDots(base ? `${base}/${name}` : name),
    );
  }

  private addFunction(symbol: string, mapping: MappedFunction, unitFiles: string[], foldsOneSide: boolean): void {
    const { profile } = this;
    const found = profile.find(mapping.nameLow, mapping.nameHigh, mapping.hashLow, mapping.hashHigh);
    if (found === HASH_MISMATCH && profile.hasNamesakeOfKind(mapping.nameLow, mapping.nameHigh, mapping.hashHigh)) {
      this.mismatched++;
      return;
    }
    const fn = this.decoder.decode(mapping);
    if (!this.count(fn, found)) return;
    const filenames: string[] = [];
    for (let file = 0; file < fn.files; file++) filenames.push(unitFiles[fn.filenameIndex[file]]);
    const name = symbol.startsWith(filenames[0]) ? symbol.slice(filenames[0].length + 1) : symbol;
    const namesakes = this.byName.get(name) ?? [];
    if (namesakes.some((other) => other.filenames.join("\0") === filenames.join("\0"))) return;
    const bitmap = found >= 0 && fn.hasDecisions ? profile.bitmapOf(found) : NO_BITMAP;
    const hasByteAlignedBitmap = found >= 0 && profile.hasByteAlignedBitmap(found);
    const facts = { name, filenames, bitmap, hasByteAlignedBitmap, foldsOneSide };
    const record = new CountedRecord(fn, facts, this.arena);
    if (record.entry < 0) return;
    this.byName.set(name, [...namesakes, record]);
    this.records.push(record);
    this.origins.set(record, { mapping, found, facts });
    for (const filename of filenames) {
      const known = this.recordsIn.get(filename);
      if (!known) this.recordsIn.set(filename, [record]);
      else if (known[known.length - 1] !== record) known.push(record);
    }
  }

  /** Returns false if the function is to be left out. */
  private count(fn: FunctionRegions, found: number): boolean {
    if (found < 0) {
      this.evaluator.clear(fn);
      return true;
    }
    const length = this.profile.counterCount(found);
    if (length > this.counters.length) this.counters = new Float64Array(2 * length);
    this.profile.copyCounters(found, this.counters);
    // A stand-in for a function that ran has its real mapping in another binary.
    const isStandIn = fn.regions === 1 && fn.counter[0] === COUNTER_ZERO && this.counters[0] > 0;
    return !isStandIn && this.evaluator.evaluate(fn, this.counters, length);
  }
}
