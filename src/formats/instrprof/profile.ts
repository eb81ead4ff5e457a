import { FIRST_LENGTH, grown } from "../../base/grown.js";
import { addBits, addCounters, ceilingOf, type Weight, weightOf } from "./counter-sum.js";
import { INDEXED_SINCE } from "./indexed-format.js";
import type { SymbolNames } from "./names.js";
import { Placement } from "./placement.js";
import { HASH_MISMATCH, type ProfileCounts, UNKNOWN_FUNCTION } from "./profile-counts.js";
import { RAW_SINCE } from "./raw-header.js";
import { marksContext, type ProfilePart, pseudoCountOf, type RecordTable, TRAIT } from "./records.js";
import { RecordsBuilder } from "./records-builder.js";
import { ValueAdder } from "./value-profile.js";

const NONE = -1;
const FAR_FROM_OVERFLOW = 2 ** 63;

/** Why a part's record was not added, or not all of it. */
export interface Conflict {
  record: number;
  cause: "counters" | "bitmap" | "value sites" | "overflow";
}

interface Origin {
  names: SymbolNames;
  hasByteAlignedBitmaps: boolean;
  isSingleByte: boolean;
}

/** The sum of any number of profiles. */
export class Profile extends RecordsBuilder implements ProfileCounts {
  readonly binaryIds: string[] = [];
  traits = 0;
  /** Records whose names' keys share a low half are chained, in the order in which they came. */
  private readonly firstByName = new Map<number, number>();
  private nextInChain = new Int32Array(FIRST_LENGTH);
  /** By record: the part that first had it. */
  private readonly origins: Origin[] = [];
  private readonly placements = new WeakMap<RecordTable, Placement>();
  /** No counter has reached this. */
  private ceiling = 0;

  /** `leftOut` are records of the part. Those that conflict with an earlier record cost only themselves. */
  add(part: ProfilePart, weight = 1n, leftOut: readonly number[] = []): Conflict[] {
    this.traits |= part.traits;
    for (const id of part.binaryIds) if (!this.binaryIds.includes(id)) this.binaryIds.push(id);
    const firstNew = this.table.length;
    const placement = this.placements.get(part.table) ?? this.place(part);
    const scale = weightOf(weight);
    const hasValues = part.values.size + this.values.size > 0;
    this.ceiling += ceilingOf(part.counters) * Number(weight) * placement.counters.length;
    if (placement.fits && this.ceiling < FAR_FROM_OVERFLOW && !hasValues && leftOut.length === 0) {
      for (const { from, to, length } of placement.counters)
        addCounters(this.counters, to, part.counters, from, length, scale);
      for (const stretch of placement.bitmaps) addBits(this.bitmap, part.bitmap, stretch);
      return [];
    }
    const { places } = placement;
    const skipped = new Set(leftOut);
    const conflicts: Conflict[] = [];
    for (let record = 0, unseen = firstNew; record < part.table.length; record++) {
      const own = places[record];
      const isFirst = own === unseen;
      if (isFirst) unseen++;
      if (skipped.size > 0 && skipped.has(record)) continue;
      let cause = this.addRecord(own, part, record, scale, isFirst);
      if (hasValues && cause !== "counters" && cause !== "bitmap")
        cause = this.addValues(own, part, record, weight, isFirst) ?? cause;
      if (cause !== undefined) conflicts.push({ record, cause });
    }
    return conflicts;
  }

  find(nameLow: number, nameHigh: number, hashLow: number, hashHigh: number): number {
    const { keys } = this.table;
    let outcome = UNKNOWN_FUNCTION;
    for (let record = this.firstByName.get(nameLow) ?? NONE; record !== NONE; record = this.nextInChain[record]) {
      if (keys[4 * record + 1] !== nameHigh) continue;
      if (keys[4 * record + 2] === hashLow && keys[4 * record + 3] === hashHigh) return record;
      outcome = HASH_MISMATCH;
    }
    return outcome;
  }

  /** Whether a name has a record that is context-sensitive just if a function with this hash would be. */
  hasNamesakeOfKind(nameLow: number, nameHigh: number, hashHigh: number): boolean {
    const { table } = this;
    for (let record = this.firstByName.get(nameLow) ?? NONE; record !== NONE; record = this.nextInChain[record])
      if (table.keys[4 * record + 1] === nameHigh && table.isContextSensitive(record) === marksContext(hashHigh))
        return true;
    return false;
  }

  /** Throws a FormatError if the names of the profile that it came from are damaged. */
  nameOf(record: number): Uint8Array | undefined {
    return this.origins[record].names.get(this.table.keys[4 * record], this.table.keys[4 * record + 1]);
  }

  counterCount(record: number): number {
    return this.table.counterCount[record];
  }

  copyCounters(record: number, into: Float64Array): void {
    const { counters, table } = this;
    for (let index = 0, low = 2 * table.firstCounter[record]; index < table.counterCount[record]; index++, low += 2)
      into[index] = (counters[low] >>> 0) + (counters[low + 1] >>> 0) * 2 ** 32;
  }

  bitmapOf(record: number): Uint8Array {
    const start = this.table.bitmapStart[record];
    return this.bitmap.subarray(start, start + this.table.bitmapLength[record]);
  }

  hasByteAlignedBitmap(record: number): boolean {
    return this.origins[record].hasByteAlignedBitmaps;
  }

  isSingleByte(record: number): boolean {
    return this.origins[record].isSingleByte;
  }

  private place({ table, names, format, version, traits }: ProfilePart): Placement {
    const origin = {
      names,
      hasByteAlignedBitmaps: version === (format === "raw" ? RAW_SINCE.bitmaps : INDEXED_SINCE.bitmaps),
      isSingleByte: (traits & TRAIT.singleByte) !== 0,
    };
    const { keys } = table;
    const places = new Int32Array(table.length);
    for (let record = 0, key = 0; record < table.length; record++, key += 4) {
      places[record] = this.find(keys[key], keys[key + 1], keys[key + 2], keys[key + 3]);
      if (places[record] >= 0) continue;
      places[record] = this.append(keys, key, table.counterCount[record], table.bitmapLength[record]);
      this.origins.push(origin);
      this.chain(places[record], keys[key]);
    }
    const placement = new Placement(places, table, this.table);
    this.placements.set(table, placement);
    return placement;
  }

  private chain(record: number, nameLow: number): void {
    if (record === this.nextInChain.length) this.nextInChain = grown(this.nextInChain, 0);
    this.nextInChain[record] = NONE;
    let last = this.firstByName.get(nameLow);
    if (last === undefined) {
      this.firstByName.set(nameLow, record);
      return;
    }
    while (this.nextInChain[last] !== NONE) last = this.nextInChain[last];
    this.nextInChain[last] = record;
  }

  private addRecord(
    own: number,
    part: ProfilePart,
    record: number,
    weight: Weight,
    isFirst: boolean,
  ): Conflict["cause"] | undefined {
    const { table, counters } = this;
    const count = table.counterCount[own];
    if (count !== part.table.counterCount[record]) return "counters";
    const first = table.firstCounter[own];
    const added = part.table.firstCounter[record];
    const mayBeMarked = counters[2 * first + 1] === -1 || part.counters[2 * added + 1] === -1;
    if (mayBeMarked && (pseudoCountOf(this, own) ?? pseudoCountOf(part, record)))
      return this.addMark(own, part, record, isFirst);
    const isExact = addCounters(counters, first, part.counters, added, count, weight);
    const length = table.bitmapLength[own];
    if (length !== part.table.bitmapLength[record]) return "bitmap";
    addBits(this.bitmap, part.bitmap, { from: part.table.bitmapStart[record], to: table.bitmapStart[own], length });
    return isExact ? undefined : "overflow";
  }

  /** Hot outranks warm, and neither can be added to real counts. */
  private addMark(own: number, part: ProfilePart, record: number, isFirst: boolean): "counters" | undefined {
    const mark = pseudoCountOf(part, record);
    if (!isFirst && !(mark && pseudoCountOf(this, own))) return "counters";
    const from = 2 * part.table.firstCounter[record];
    const halves = isFirst ? 2 * part.table.counterCount[record] : mark === "hot" ? 2 : 0;
    this.counters.set(part.counters.subarray(from, from + halves), 2 * this.table.firstCounter[own]);
    return undefined;
  }

  private addValues(
    own: number,
    part: ProfilePart,
    record: number,
    weight: bigint,
    isFirst: boolean,
  ): Conflict["cause"] | undefined {
    const added = part.values.get(record);
    const total = this.values.get(own);
    if (!added && !total) return undefined;
    const adder = new ValueAdder(weight);
    if (isFirst) this.values.set(own, adder.first(added ?? []));
    else adder.addTo(total ?? [], added ?? []);
    return adder.hasOverflowed ? "overflow" : adder.hasOtherSites ? "value sites" : undefined;
  }
}
