import { uint64At } from "../../base/uint64.js";
import { pseudoCountOf, type Records } from "./records.js";

export const CUTOFF_SCALE = 1_000_000;

/** The shares of all counts, in millionths, at which compilers ask how hot a block must be. */
export const DEFAULT_CUTOFFS: readonly number[] = [
  10_000, 100_000, 200_000, 300_000, 400_000, 500_000, 600_000, 700_000, 800_000, 900_000, 950_000, 990_000, 999_000,
  999_900, 999_990, 999_999,
];

/** The hottest `blocks` blocks, which have at least `leastCount` each, hold `cutoff` of all counts. */
export interface Percentile {
  cutoff: number;
  leastCount: bigint;
  blocks: number;
}

/** How a profile's counts are spread. Sums wrap round at 64 bits, as the compiler's do. */
export class ProfileSummary {
  functions = 0;
  blocks = 0;
  total = 0n;
  /** Of the functions' first counters, and of all the others. */
  mostAtEntry = 0n;
  mostWithin = 0n;
  private readonly counts: bigint[] = [];

  add(records: Records, record: number): void {
    if (pseudoCountOf(records, record)) return;
    const { counters, table } = records;
    const first = 2 * table.firstCounter[record];
    this.functions++;
    this.blocks += table.counterCount[record];
    for (let low = first; low < first + 2 * table.counterCount[record]; low += 2) {
      if ((counters[low] | counters[low + 1]) === 0) continue;
      const count = uint64At(counters, low);
      this.counts.push(count);
      this.total = BigInt.asUintN(64, this.total + count);
      if (low === first && count > this.mostAtEntry) this.mostAtEntry = count;
      if (low !== first && count > this.mostWithin) this.mostWithin = count;
    }
  }

  percentiles(cutoffs: readonly number[]): Percentile[] {
    const counts = BigUint64Array.from(this.counts).sort().reverse();
    let blocks = 0;
    let sum = 0n;
    return [...cutoffs]
      .sort((left, right) => left - right)
      .map((cutoff) => {
        const wanted = (this.total * BigInt(cutoff)) / BigInt(CUTOFF_SCALE);
        // Blocks of equal count are taken together.
        while (blocks < counts.length && (sum < wanted || counts[blocks] === counts[blocks - 1]))
          sum = BigInt.asUintN(64, sum + counts[blocks++]);
        return { cutoff, leastCount: counts[blocks - 1] ?? 0n, blocks };
      });
  }
}
