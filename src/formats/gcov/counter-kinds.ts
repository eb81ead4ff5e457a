// How each kind of counter is merged and scaled. Counts are signed 64-bit values, and saturate.

import { FormatError } from "../../base/cursor.js";
import { TAG_ARC_COUNTERS } from "./counts.js";
import type { Header } from "./header.js";

export type CounterKind =
  /** Arcs, intervals, powers of two and averages. */
  | "sums"
  /** Addresses that were seen, conditions and paths. */
  | "bits"
  /** When the function first ran, counted in functions; 0 for never. */
  | "order"
  /** The commonest values and call targets: total, length, and that many pairs of value and count. */
  | "lists"
  /** GCC 10's: total and four pairs. */
  | "fours"
  /** Before that: one value, its lead over all others, and the total. */
  | "leader"
  /** The same, after the last value seen. */
  | "step";

const TAG_STEP = 0x20000;
const LONGEST_LIST = 32;
const GREATEST = 2n ** 63n - 1n;

/** By the first release that has them in this order. */
const LAYOUTS: [number, CounterKind[]][] = [
  [1100, ["sums", "sums", "sums", "lists", "lists", "sums", "bits", "order", "bits", "bits"]],
  [1000, ["sums", "sums", "sums", "fours", "fours", "sums", "bits", "order"]],
  [700, ["sums", "sums", "sums", "leader", "leader", "sums", "bits", "order"]],
  [0, ["sums", "sums", "sums", "leader", "step", "leader", "sums", "bits", "order"]],
];

export type Scale = (count: bigint) => bigint;

interface Pair {
  value: bigint;
  count: bigint;
}

/** One place where values are counted. A negative total says that some were dropped. */
interface Site {
  total: bigint;
  pairs: Pair[];
  /** What `step` has first. */
  last?: bigint;
}

export function counterKind(tag: number, { version }: Header): CounterKind | undefined {
  return LAYOUTS.find(([since]) => version.release >= since)?.[1][(tag - TAG_ARC_COUNTERS) / TAG_STEP];
}

/** For each of a function's indirect calls, how often it called the function of each ident. */
export function indirectCallsIn(counters: Map<number, bigint[]>, header: Header): Pair[][] {
  const tag = TAG_ARC_COUNTERS + TAG_STEP * (header.version.release >= LAYOUTS[2][0] ? 4 : 5);
  const kind = counterKind(tag, header);
  return kind ? sitesOf(kind, counters.get(tag) ?? []).map(({ pairs }) => pairs.filter(({ count }) => count > 0n)) : [];
}

/** How many functions had run when this one first did, or undefined. */
export function firstCallIn(counters: Map<number, bigint[]>, header: Header): number | undefined {
  const [, values] = [...counters].find(([tag]) => counterKind(tag, header) === "order") ?? [];
  return Number(values?.[0] ?? 0) || undefined;
}

/** Throws a FormatError if the two are not of one function. */
export function mergeCounters(kind: CounterKind, left: bigint[], right: bigint[]): bigint[] {
  if (kind === "sums") return zip(left, right, (one, other) => clamped(one + other));
  if (kind === "bits") return zip(left, right, (one, other) => one | other);
  if (kind === "order")
    return zip(left, right, (one, other) => (one === 0n || (other !== 0n && other < one) ? other : one));
  return countersOf(
    kind,
    zip(sitesOf(kind, left), sitesOf(kind, right), (one, other) => mergeSites(kind, one, other)),
  );
}

/** Only what counts something is scaled. */
export function scaleCounters(kind: CounterKind, counters: bigint[], scale: Scale): bigint[] {
  const scaled = (count: bigint): bigint => (count < 0n ? -clamped(scale(-count)) : clamped(scale(count)));
  if (kind === "sums") return counters.map(scaled);
  if (kind === "bits" || kind === "order") return counters;
  const sites = sitesOf(kind, counters);
  return countersOf(
    kind,
    sites.map((site) => ({
      ...site,
      total: scaled(site.total),
      pairs: site.pairs.map(({ value, count }) => ({ value, count: scaled(count) })),
    })),
  );
}

function clamped(count: bigint): bigint {
  return count > GREATEST ? GREATEST : count < -GREATEST ? -GREATEST : count;
}

function zip<Item>(left: Item[], right: Item[], join: (one: Item, other: Item) => Item): Item[] {
  if (left.length !== right.length) throw new FormatError("damaged", "its counters differ in number");
  return left.map((one, index) => join(one, right[index]));
}

function sitesOf(kind: CounterKind, counters: bigint[]): Site[] {
  let at = 0;
  const next = (): bigint => {
    if (at === counters.length) throw new FormatError("damaged", "a list of values is cut short");
    return counters[at++];
  };
  const pairs = (length: bigint): Pair[] => {
    const found: Pair[] = [];
    while (found.length < length) found.push({ value: next(), count: next() });
    return found;
  };
  const sites: Site[] = [];
  while (at < counters.length) {
    if (kind === "lists" || kind === "fours")
      sites.push({ total: next(), pairs: pairs(kind === "lists" ? next() : 4n) });
    else sites.push({ last: kind === "step" ? next() : undefined, pairs: pairs(1n), total: next() });
  }
  return sites;
}

function countersOf(kind: CounterKind, sites: Site[]): bigint[] {
  return sites.flatMap(({ total, pairs, last }) => {
    const flat = pairs.flatMap(({ value, count }) => [value, count]);
    return kind === "lists"
      ? [total, BigInt(pairs.length), ...flat]
      : kind === "fours"
        ? [total, ...flat]
        : [...(last === undefined ? [] : [last]), ...flat, total];
  });
}

function mergeSites(kind: CounterKind, left: Site, right: Site): Site {
  const magnitude = (count: bigint): bigint => (count < 0n ? -count : count);
  const total = clamped(magnitude(left.total) + magnitude(right.total));
  if (kind === "leader" || kind === "step") {
    const [one, other] = [left.pairs[0], right.pairs[0]];
    const leader =
      one.value === other.value
        ? { ...one, count: clamped(one.count + other.count) }
        : { ...(other.count > one.count ? other : one), count: magnitude(one.count - other.count) };
    return { ...left, total, pairs: [leader] };
  }
  const room = kind === "lists" ? LONGEST_LIST : left.pairs.length;
  const isUsed = ({ count }: Pair): boolean => kind === "lists" || count !== 0n;
  const pairs = left.pairs.filter(isUsed).map((pair) => ({ ...pair }));
  let hasDropped = left.total < 0n || right.total < 0n;
  for (const pair of right.pairs.filter(isUsed)) {
    const known = pairs.find(({ value }) => value === pair.value);
    if (known) known.count = clamped(known.count + pair.count);
    else if (pairs.length < room) pairs.push({ ...pair });
    else {
      // As in the runtime, a newcomer wears the rarest value down, and takes its place once it is the commoner.
      const rarest = pairs.reduce((least, other) => (other.count < least.count ? other : least));
      if (--rarest.count < pair.count) Object.assign(rarest, pair);
      hasDropped = true;
    }
  }
  while (kind === "fours" && pairs.length < room) pairs.push({ value: 0n, count: 0n });
  return { total: hasDropped ? -total : total, pairs };
}
