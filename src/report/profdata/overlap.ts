// Two profiles overlap by the sum, over all counters, of the lesser of the two shares that a counter
// has of its profile. The same goes for each kind of value, and within one function.

import type { ByteWriter } from "../../base/byte-writer.js";
import { fixed } from "../../base/printf.js";
import { Profile } from "../../formats/instrprof/profile.js";
import { UNKNOWN_FUNCTION } from "../../formats/instrprof/profile-counts.js";
import { type FunctionRecord, nameIn, type ProfilePart, recordAt, TRAIT } from "../../formats/instrprof/records.js";
import { inOrderOfValue, sitesOf, VALUE_KINDS, type ValueCount } from "../../formats/instrprof/value-profile.js";
import type { ProfileOverlapFlags } from "./options.js";

/** A figure for the counters, and then one for each kind of value. */
type Figures = number[];

const MEASURES = ["Edge", "IndirectCall", "MemOP", "VTable"];

interface Tally {
  entries: number;
  shares: Figures;
}

interface Comparison {
  base: Figures;
  test: Figures;
  common: Tally;
  mismatched: Tally;
  onlyInTest: Tally;
}

export interface ComparedProfile {
  file: string;
  parts: ProfilePart[];
}

export function writeOverlap(
  out: ByteWriter,
  base: ComparedProfile,
  test: ComparedProfile,
  flags: ProfileOverlapFlags,
): void {
  const whole = comparisonOf(sumsOfProfile(base, flags), sumsOfProfile(test, flags));
  if (whole.base[0] < 1 || whole.test[0] < 1) {
    out.text(`Sum of edge counts for profile ${(whole.base[0] < 1 ? base : test).file} is 0.\n`);
    return;
  }
  const merged = new Profile();
  for (const part of base.parts) merged.add(part);
  for (const part of test.parts) {
    for (let record = 0; record < part.table.length; record++) {
      const [nameLow, nameHigh, hashLow, hashHigh] = part.table.keys.subarray(4 * record);
      const found = merged.find(nameLow, nameHigh, hashLow, hashHigh);
      const fn = recordAt(part, record, nameIn(part, record));
      const sums = sumsOf(fn);
      const other = found >= 0 ? recordAt(merged, found, undefined) : undefined;
      if (found === UNKNOWN_FUNCTION) count(whole.onlyInTest, sharesOf(sums, whole.test));
      else if (sums[0] < 1) whole.common.entries++;
      else if (!other || !haveOneShape(other, fn)) count(whole.mismatched, sharesOf(sums, whole.test));
      else {
        count(whole.common, overlapOf(other, fn, whole));
        if (isChosen(fn, flags)) out.text(functionOverlap(other, fn));
      }
    }
  }
  const title = `Profile overlap infomation for base_profile: ${base.file} and test_profile: ${test.file}`;
  out.text(`${title}\nProgram level:\n${describe(whole, "functions")}`);
}

function comparisonOf(base: Figures, test: Figures): Comparison {
  const none = (): Tally => ({ entries: 0, shares: MEASURES.map(() => 0) });
  return { base, test, common: none(), mismatched: none(), onlyInTest: none() };
}

function count(tally: Tally, shares: Figures): void {
  tally.entries++;
  tally.shares = added(tally.shares, shares);
}

function added(left: Figures, right: Figures): Figures {
  return left.map((figure, measure) => figure + right[measure]);
}

function sharesOf(sums: Figures, totals: Figures): Figures {
  return sums.map((sum, measure) => (totals[measure] < 1 ? 0 : sum / totals[measure]));
}

function sumsOf({ counters, values }: FunctionRecord): Figures {
  const valueCounts = VALUE_KINDS.map((kind) =>
    sitesOf(values, kind).flatMap((site) => site.map((seen) => seen.count)),
  );
  return [counters, ...valueCounts].map((counts) =>
    Number(counts.reduce((sum, one) => BigInt.asUintN(64, sum + one), 0n)),
  );
}

function sumsOfProfile({ parts }: ComparedProfile, { cs }: ProfileOverlapFlags): Figures {
  let sums = MEASURES.map(() => 0);
  for (const part of parts) {
    for (let record = 0; record < part.table.length; record++)
      if (!(part.traits & TRAIT.irLevel) || part.table.isContextSensitive(record) === Boolean(cs))
        sums = added(sums, sumsOf(recordAt(part, record, undefined)));
  }
  return sums;
}

function haveOneShape(left: FunctionRecord, right: FunctionRecord): boolean {
  return (
    left.counters.length === right.counters.length &&
    VALUE_KINDS.every((kind) => sitesOf(left.values, kind).length === sitesOf(right.values, kind).length)
  );
}

function isChosen({ name, counters }: FunctionRecord, { function: wanted, valueCutoff }: ProfileOverlapFlags): boolean {
  if (wanted && name.includes(wanted)) return true;
  return valueCutoff !== undefined && counters.some((counter) => counter >= valueCutoff);
}

function overlapOf(base: FunctionRecord, test: FunctionRecord, totals: Comparison): Figures {
  const counters = base.counters.map((counter, index) => [counter, test.counters[index]]);
  const values = VALUE_KINDS.map((kind) =>
    sitesOf(base.values, kind).flatMap((site, index) => commonValues(site, sitesOf(test.values, kind)[index])),
  );
  return [counters, ...values].map((pairs, measure) => {
    const [inBase, inTest] = [totals.base[measure], totals.test[measure]];
    if (inBase < 1 || inTest < 1) return 0;
    return pairs.reduce((sum, [left, right]) => sum + Math.min(Number(left) / inBase, Number(right) / inTest), 0);
  });
}

/** The pairs of counts of the values that both sites saw. */
function commonValues(base: ValueCount[], test: ValueCount[]): bigint[][] {
  const unpaired = inOrderOfValue(test);
  return inOrderOfValue(base).flatMap((seen) => {
    const place = unpaired.findIndex(({ value }) => value === seen.value);
    return place < 0 ? [] : [[seen.count, unpaired.splice(place, 1)[0].count]];
  });
}

function functionOverlap(base: FunctionRecord, test: FunctionRecord): string {
  const own = comparisonOf(sumsOf(base), sumsOf(test));
  own.common = { entries: test.counters.length, shares: overlapOf(base, test, own) };
  return `Function level:\n  Function: ${test.name} (Hash=${test.hash})\n${describe(own, "edge counters")}`;
}

function describe({ base, test, common, mismatched, onlyInTest }: Comparison, entries: string): string {
  const lines = [
    `# of ${entries} overlap: ${common.entries}`,
    mismatched.entries && `# of ${entries} mismatch: ${mismatched.entries}`,
    onlyInTest.entries && `# of ${entries} only in test_profile: ${onlyInTest.entries}`,
    ...MEASURES.flatMap((name, measure) => {
      const percent = ({ shares }: Tally): string => `${fixed(shares[measure] * 100, 3)}%`;
      if (measure > 0 && base[measure] < 1 && test[measure] < 1) return [];
      return [
        `${name} profile overlap: ${percent(common)}`,
        mismatched.entries && `Mismatched count percentage (${name}): ${percent(mismatched)}`,
        onlyInTest.entries && `Percentage of ${name} profile only in test_profile: ${percent(onlyInTest)}`,
        `${name} profile base count sum: ${fixed(base[measure], 0)}`,
        `${name} profile test count sum: ${fixed(test[measure], 0)}`,
      ];
    }),
  ];
  return lines.map((line) => (line ? `  ${line}\n` : "")).join("");
}
