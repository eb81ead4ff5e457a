// A training run may miss code that is hot in production, and the compiler would optimise that for size. Where
// samples from production say so, such a function's counters are scaled up, or marked as not to be trusted.

import { createHash } from "node:crypto";
import { entryIn } from "../../base/maps.js";
import { decodeText, encodeText } from "../../base/text.js";
import { greater, MAX_UINT64, setUint64 } from "../../base/uint64.js";
import type { FunctionSamples } from "../../model/function-samples.js";
import { DEFAULT_CUTOFFS } from "../../model/percentiles.js";
import { COLD_CUTOFF, HOT_CUTOFF, leastCountAt, type SampleProfile, summaryOf } from "../../model/sample-profile.js";
import type { ProfileContents } from "./named-records.js";
import { recordAt } from "./records.js";
import { ProfileSummary } from "./summary.js";

export interface SupplementLimits {
  /** With more than this share of its counters at 0, a function is marked instead of scaled. */
  zeroShare: number;
  /** A function with fewer counters is likely inlined before the profile is read. */
  leastCounters: number;
  /** The default comes from the profile's own summary. */
  coldCount: bigint | undefined;
}

const UNIQUE = ".__uniq.";
const TIMES_THE_THRESHOLD = 3n;
const [HOT_MARK, WARM_MARK] = [MAX_UINT64, MAX_UINT64 - 1n];

/** Changes the profile in place. */
export function supplement(contents: ProfileContents, samples: SampleProfile, limits: SupplementLimits): void {
  const { profile, functions } = contents;
  const summary = new ProfileSummary();
  for (const { records } of functions) for (const record of records) summary.add(profile, record);
  const [counted, sampled] = [summary.percentiles(DEFAULT_CUTOFFS), summaryOf(samples).percentiles];
  const coldCount = limits.coldCount || leastCountAt(counted, COLD_CUTOFF);
  for (const [record, heat] of heatsOf(samples, recordsByName(contents, samples))) {
    const { counters, values } = recordAt(profile, record, undefined);
    const most = counters.reduce(greater, 0n);
    if (heat < leastCountAt(sampled, COLD_CUTOFF) || most > coldCount || counters.length < limits.leastCounters)
      continue;
    const isHot = heat >= leastCountAt(sampled, HOT_CUTOFF);
    const set = (index: number, count: bigint): void =>
      setUint64(profile.counters, 2 * (profile.table.firstCounter[record] + index), count);
    const goal = TIMES_THE_THRESHOLD * (isHot ? leastCountAt(counted, HOT_CUTOFF) : coldCount);
    if (most === 0n || counters.filter((count) => count === 0n).length > counters.length * limits.zeroShare)
      set(0, isHot ? HOT_MARK : WARM_MARK);
    else if (goal > most) {
      for (const [index, count] of counters.entries()) set(index, (count * goal) / most);
      for (const seen of values.flat(2)) if (seen) seen.count = (seen.count * goal) / most;
    }
  }
}

/** By the names that the sample profile would use. Instrumentation puts its file before a static function's name. */
function recordsByName({ functions }: ProfileContents, samples: SampleProfile): Map<string, number | undefined> {
  const hasUniqueNames = [...samples.functions.keys()].some((name) => name.includes(UNIQUE));
  const [globals, statics] = [new Map<string, number>(), new Map<string, number | undefined>()];
  for (const { name, records } of functions) {
    if (records.length !== 1) continue;
    globals.set(decodeText(name), records[0]);
    const [, file, local] = /^(.*?(?:\.cpp|cc|\.c|\.hpp|\.h))[;:](.+)$/is.exec(decodeText(name)) ?? [];
    if (local === undefined) continue;
    const suffix = (): string => UNIQUE + BigInt(`0x${createHash("md5").update(encodeText(file)).digest("hex")}`);
    const known = !hasUniqueNames ? local.split(UNIQUE)[0] : local.includes(UNIQUE) ? local : local + suffix();
    statics.set(known, statics.has(known) ? undefined : records[0]);
  }
  return new Map([...statics, ...globals]);
}

/** For each record, the larger of its entries and its hottest line. Code that has no record counts for what inlines it. */
function heatsOf(samples: SampleProfile, records: Map<string, number | undefined>): Map<number, bigint> {
  const found = new Map<number, { entries: bigint; most: bigint }>();
  const visit = (own: FunctionSamples, outer: number | undefined): void => {
    const record = records.get(own.name) ?? outer;
    if (record !== undefined) {
      const heat = entryIn(found, record, () => ({ entries: 0n, most: 0n }));
      if (records.has(own.name)) heat.entries += (samples.traits.isContextSensitive && own.head) || own.firstCount();
      for (const { count } of own.lines.values()) heat.most = greater(heat.most, count);
    }
    for (const [, callee] of own.orderedInlined()) visit(callee, record);
  };
  for (const own of samples.functions.values()) visit(own, undefined);
  return new Map([...found].map(([record, { entries, most }]) => [record, greater(entries, most)]));
}
