import type { ByteWriter } from "../../base/byte-writer.js";
import { fixed } from "../../base/printf.js";
import type { FunctionSamples } from "../../model/function-samples.js";
import { CUTOFF_SCALE } from "../../model/percentiles.js";
import { HOT_CUTOFF, leastCountAt, type SampleProfile, spelled, summaryOf } from "../../model/sample-profile.js";
import type { ProfileOverlapFlags } from "./options.js";
import { inColumns, mostWithin } from "./sample-listing.js";

const COLUMNS = [0, 15, 30, 43, 53, 67, 81, 96, 111];
const HEADINGS = [
  "Base weight",
  "Test weight",
  "Similarity",
  "Overlap",
  "Base unique",
  "Test unique",
  "Base samples",
  "Test samples",
  "Function name",
];
/** Smaller differences come from rounding. */
const NEGLIGIBLE = 0.000005;

/** Something of the base's, and of the test's. */
type Both<Value> = [Value, Value];

/** Adds up how two lists of amounts agree. An amount that one side lacks is undefined. */
class Agreement {
  shared = 0;
  either = 0;
  readonly unique: Both<number> = [0, 0];

  add([base, test]: Both<number | undefined>): void {
    this.shared += Math.min(base ?? 0, test ?? 0);
    this.either += Math.max(base ?? 0, test ?? 0);
    if (test === undefined) this.unique[0] += base ?? 0;
    if (base === undefined) this.unique[1] += test ?? 0;
  }

  /** Counts things that are in one side, or both. */
  count(isIn: Both<boolean>, things = 1): void {
    this.add(both(isIn, (has) => (has ? things : undefined)));
  }
}

/** In the words and the arithmetic of `llvm-profdata overlap --sample`. */
export function writeSampleOverlap(
  out: ByteWriter,
  files: Both<string>,
  profiles: Both<SampleProfile>,
  flags: ProfileOverlapFlags,
): void {
  const totals = both(profiles, ({ functions }) =>
    [...functions.values()].reduce((sum, samples) => sum + sumOf(countsIn(samples)), 0),
  );
  if (totals.includes(0)) {
    for (const side of [0, 1])
      if (totals[side] === 0) out.text(`Sum of sample counts for profile ${files[side]} is 0.\n`);
    return;
  }
  const hotCounts = both(profiles, (profile) => Number(leastCountAt(summaryOf(profile).percentiles, HOT_CUTOFF)));
  const [samples, functions, hotFunctions, hotBlocks] = Array.from({ length: 4 }, () => new Agreement());
  const details: { weight: number; cells: string[] }[] = [];
  let similarity = 0;
  for (const context of new Set([...profiles[1].functions.keys(), ...profiles[0].functions.keys()])) {
    const pair = both(profiles, ({ functions }) => functions.get(context));
    const sums = both(pair, (own) => sumOf(countsIn(own)));
    const weights = both(sums, (sum, side) => sum / totals[side]);
    const own = new Agreement();
    let difference = 0;
    for (const { counts, hotLines } of partsOf(pair, hotCounts)) {
      own.add(counts);
      samples.add(counts);
      hotBlocks.count(
        both(counts, (count = 0, side) => count >= hotCounts[side]),
        hotLines,
      );
      const [baseShare, testShare] = both(counts, (count = 0, side) => (sums[side] > 0 ? count / sums[side] : 0));
      difference += Math.abs(baseShare - testShare);
    }
    const isMatched = !pair.includes(undefined);
    const likeness =
      isMatched && 1 - difference / 2 >= NEGLIGIBLE
        ? (1 - difference / 2) * (1 - Math.abs(weights[0] - weights[1]))
        : 0;
    similarity += (likeness * (weights[0] + weights[1])) / 2;
    functions.count(both(pair, Boolean));
    hotFunctions.count(both(pair, (side, index) => side !== undefined && mostWithin(side) >= hotCounts[index]));
    const isAskedFor =
      likeness < (flags.similarityCutoff ?? 0) / CUTOFF_SCALE ||
      Boolean(flags.function && context.includes(flags.function));
    if (
      !pair[1] ||
      !((isMatched && isAskedFor) || mostWithin(pair[1]) >= (flags.valueCutoff ?? Number.POSITIVE_INFINITY))
    )
      continue;
    const shares = [
      ...weights,
      likeness,
      own.shared / own.either,
      ...both(own.unique, (unique, side) => unique / sums[side]),
    ];
    details.push({
      weight: weights[0],
      cells: [...shares.map((share) => `${fixed((share || 0) * 100, 2)}%`), ...sums.map(String), spelled(context)],
    });
  }
  const percent = (share: number): string => `${fixed(share * 100, 3)}%`;
  const tally = (title: string, noun: string, { shared, either, unique }: Agreement): string =>
    `  ${title} overlap: ${percent(shared / either)}\n    overlap ${noun}: ${shared}\n    ${noun} unique in base profile: ${unique[0]}\n    ${noun} unique in test profile: ${unique[1]}\n`;
  out.text(`Profile overlap infomation for base_profile: ${files[0]} and test_profile: ${files[1]}
Program level:
  Whole program profile similarity: ${percent(Math.abs(similarity - 1) < NEGLIGIBLE ? 1 : similarity)}
  Whole program sample overlap: ${percent(samples.shared / samples.either)}
    percentage of samples unique in base profile: ${percent(samples.unique[0] / totals[0])}
    percentage of samples unique in test profile: ${percent(samples.unique[1] / totals[1])}
    total samples in base profile: ${BigInt(totals[0])}
    total samples in test profile: ${BigInt(totals[1])}
${tally("Function", "functions", functions)}${tally("Hot-function", "hot functions", hotFunctions)}${tally("Hot-block", "hot blocks", hotBlocks)}`);
  if (details.length > 0) out.ascii("Function-level details:\n");
  const rows = details.sort((left, right) => right.weight - left.weight).map(({ cells }) => cells);
  for (const cells of rows.length > 0 ? [HEADINGS, ...rows] : []) out.text(inColumns(cells, COLUMNS));
}

/** The lines of two functions side by side. A function that only one side has is a single part. */
function* partsOf(
  pair: Both<FunctionSamples | undefined>,
  hotCounts: Both<number>,
): Generator<{ counts: Both<number | undefined>; hotLines: number }> {
  const [base, test] = pair;
  if (!base || !test) {
    const counts = countsIn(base ?? test);
    yield {
      counts: both(pair, (own) => own && sumOf(counts)),
      hotLines: counts.filter((count) => count >= hotCounts[base ? 0 : 1]).length,
    };
    return;
  }
  for (const location of new Set([...base.lines.keys(), ...test.lines.keys()]))
    yield {
      counts: both([base, test], ({ lines }) => (lines.has(location) ? Number(lines.get(location)?.count) : undefined)),
      hotLines: 1,
    };
  for (const location of new Set([...base.inlined.keys(), ...test.inlined.keys()])) {
    const callees = both([base, test], ({ inlined }) => inlined.get(location));
    for (const name of new Set(callees.flatMap((named) => [...(named?.keys() ?? [])])))
      yield* partsOf(
        both(callees, (named) => named?.get(name)),
        hotCounts,
      );
  }
}

function both<From, To>([base, test]: Both<From>, change: (value: From, side: number) => To): Both<To> {
  return [change(base, 0), change(test, 1)];
}

function countsIn(samples: FunctionSamples | undefined): number[] {
  const counts: number[] = [];
  samples?.visit(({ lines }) => {
    for (const { count } of lines.values()) counts.push(Number(count));
  });
  return counts;
}

function sumOf(counts: number[]): number {
  return counts.reduce((sum, count) => sum + count, 0);
}
