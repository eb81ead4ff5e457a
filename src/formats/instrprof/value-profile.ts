import type { Cursor } from "../../base/cursor.js";
import { introsort } from "../../base/introsort.js";
import { compareUint64, MAX_UINT64 } from "../../base/uint64.js";
import { nextUint64, paddedTo8 } from "./fields.js";

/** The values of calls and vtables are the keys of their names, or 0 for what was not instrumented. */
export const INDIRECT_CALLS = 0;
export const MEMOP_SIZES = 1;
export const VTABLES = 2;
export const VALUE_KINDS: readonly number[] = [INDIRECT_CALLS, MEMOP_SIZES, VTABLES];

const MOST_VALUES_PER_SITE = 255;

export interface ValueCount {
  value: bigint;
  count: bigint;
}

/** By kind and then by site: the values that were seen there. */
export type ValueProfile = (ValueCount[][] | undefined)[];

export function sitesOf(profile: ValueProfile, kind: number): ValueCount[][] {
  return profile[kind] ?? [];
}

// total-size kind-count (kind site-count value-count* padding (value count)*)*
export function readValueProfile(cursor: Cursor): ValueProfile | undefined {
  const { position: start, end } = cursor;
  const size = cursor.u32();
  const kinds = cursor.u32();
  if (size % 8 !== 0 || size < 8 || size > end - start || kinds > VALUE_KINDS.length)
    throw cursor.damaged("a function's profiled values are malformed");
  const profile: ValueProfile | undefined = kinds > 0 ? [] : undefined;
  cursor.select(cursor.position, start + size);
  for (let left = kinds; profile && left > 0; left--) {
    const kind = cursor.u32();
    if (kind >= VALUE_KINDS.length) throw cursor.damaged(`values of the unknown kind ${kind} were profiled`);
    const siteCount = cursor.u32();
    const lengths = cursor.take(paddedTo8(siteCount));
    const sites: ValueCount[][] = [];
    for (let site = 0; site < siteCount; site++) {
      const values: ValueCount[] = [];
      while (values.length < cursor.bytes[lengths + site])
        values.push({ value: nextUint64(cursor), count: nextUint64(cursor) });
      sites.push(values);
    }
    profile[kind] = sites;
  }
  cursor.select(start + size, end);
  return profile;
}

export function encodeValueProfile(profile: ValueProfile, kinds: readonly number[]): Buffer {
  const present = kinds.filter((kind) => sitesOf(profile, kind).length > 0);
  const sizeOf = (sites: ValueCount[][]): number => 8 + paddedTo8(sites.length) + 16 * sites.flat().length;
  const bytes = Buffer.alloc(present.reduce((size, kind) => size + sizeOf(sitesOf(profile, kind)), 8));
  let at = bytes.writeUInt32LE(present.length, bytes.writeUInt32LE(bytes.length));
  for (const kind of present) {
    const sites = sitesOf(profile, kind);
    at = bytes.writeUInt32LE(sites.length, bytes.writeUInt32LE(kind, at));
    bytes.set(
      sites.map(({ length }) => length),
      at,
    );
    at += paddedTo8(sites.length);
    for (const { value, count } of sites.flat()) at = bytes.writeBigUInt64LE(count, bytes.writeBigUInt64LE(value, at));
  }
  return bytes;
}

export function inOrderOfValue(site: ValueCount[]): ValueCount[] {
  return introsort([...site], (left, right) => left.value < right.value);
}

/** Adds up value profiles as llvm-profdata does, and notes what went wrong on the way. */
export class ValueAdder {
  hasOverflowed = false;
  hasOtherSites = false;

  constructor(private readonly weight: bigint) {}

  first(profile: ValueProfile): ValueProfile {
    const weighted = ({ value, count }: ValueCount): ValueCount => ({ value, count: this.sum(0n, count) });
    return profile.map((sites) => sites?.map((site) => commonest(site.map(weighted))));
  }

  addTo(total: ValueProfile, added: ValueProfile): void {
    for (const kind of VALUE_KINDS) {
      const sites = sitesOf(total, kind);
      if (sites.length !== sitesOf(added, kind).length) this.hasOtherSites = true;
      else total[kind] = sitesOf(added, kind).map((site, index) => this.addSites(sites[index], site));
    }
  }

  private addSites(total: ValueCount[], added: ValueCount[]): ValueCount[] {
    if (total.length + added.length === 0) return total;
    const known = inOrderOfValue(total);
    const merged: ValueCount[] = [];
    let next = 0;
    for (const entry of inOrderOfValue(added)) {
      while (next < known.length && known[next].value < entry.value) merged.push(known[next++]);
      // llvm-profdata does not weight a value that is new to its site.
      const isKnown = known[next]?.value === entry.value;
      merged.push(isKnown ? { value: entry.value, count: this.sum(known[next++].count, entry.count) } : entry);
    }
    return commonest(merged.concat(known.slice(next)));
  }

  private sum(total: bigint, count: bigint): bigint {
    const sum = total + count * this.weight;
    if (sum <= MAX_UINT64) return sum;
    this.hasOverflowed = true;
    return MAX_UINT64;
  }
}

function commonest(site: ValueCount[]): ValueCount[] {
  return site.sort((left, right) => compareUint64(right.count, left.count)).slice(0, MOST_VALUES_PER_SITE);
}
