import type { FileCoverage, Functions } from "./coverage.js";

export interface Tally {
  covered: number;
  total: number;
}

export interface Totals {
  lines: Tally;
  functions: Tally;
  branches: Tally;
  /** Present for Clang's and Rust's source-based coverage. */
  regions?: Tally;
  /** Present when the compiler recorded conditions. */
  mcdc?: Tally;
}

export type Metric = keyof Totals;

export const METRICS: readonly Metric[] = ["lines", "functions", "branches", "regions", "mcdc"];

export function totalsOf(file: FileCoverage): Totals {
  return {
    lines: tallyCounts(file.lines.counts),
    functions: tallyFunctions(file.functions),
    branches: tallyCounts(file.branches.counts),
    ...(file.regions.counts.length > 0 && { regions: tallyCounts(file.regions.counts) }),
    ...(file.mcdc.counts.length > 0 && { mcdc: tallyConditions(file.mcdc.counts) }),
  };
}

export function sumTotals(parts: Totals[]): Totals {
  const sum: Totals = { lines: emptyTally(), functions: emptyTally(), branches: emptyTally() };
  for (const metric of METRICS) {
    for (const part of parts) {
      const tally = part[metric];
      if (!tally) continue;
      sum[metric] ??= emptyTally();
      sum[metric].covered += tally.covered;
      sum[metric].total += tally.total;
    }
  }
  return sum;
}

function emptyTally(): Tally {
  return { covered: 0, total: 0 };
}

function tallyCounts(counts: Float64Array): Tally {
  let covered = 0;
  for (let index = 0; index < counts.length; index++) if (counts[index] > 0) covered++;
  return { covered, total: counts.length };
}

/** A function is covered when any of its instantiations ran. */
function tallyFunctions({ lines, families, counts }: Functions): Tally {
  let covered = 0;
  let total = 0;
  let ran = false;
  for (let index = 0; index < counts.length; index++) {
    if (index === 0 || lines[index] !== lines[index - 1] || families[index] !== families[index - 1]) {
      total++;
      ran = false;
    }
    if (!ran && counts[index] > 0) {
      covered++;
      ran = true;
    }
  }
  return { covered, total };
}

/** A condition is covered when each of its two outcomes decided the result. */
function tallyConditions(outcomes: Float64Array): Tally {
  let covered = 0;
  for (let index = 0; index < outcomes.length; index += 2)
    if (outcomes[index] > 0 && outcomes[index + 1] > 0) covered++;
  return { covered, total: outcomes.length / 2 };
}
