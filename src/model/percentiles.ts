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

/** Sums wrap round at 64 bits, as the compiler's do. */
export function percentilesOf(unordered: bigint[], total: bigint, cutoffs: readonly number[]): Percentile[] {
  const counts = BigUint64Array.from(unordered).sort().reverse();
  let blocks = 0;
  let sum = 0n;
  return [...cutoffs]
    .sort((left, right) => left - right)
    .map((cutoff) => {
      const wanted = (total * BigInt(cutoff)) / BigInt(CUTOFF_SCALE);
      // Blocks of equal count are taken together.
      while (blocks < counts.length && (sum < wanted || counts[blocks] === counts[blocks - 1]))
        sum = BigInt.asUintN(64, sum + counts[blocks++]);
      return { cutoff, leastCount: counts[blocks - 1] ?? 0n, blocks };
    });
}
