// A noisy machine slows both runs of a pair alike, so each pair gives one ratio. Their logarithms are averaged without
// the outer fifth on each side, which a hiccup in one run would otherwise own. The interval is Tukey and McLaughlin's.

/** A build's time against another's. */
export interface Timing {
  /** Below 1 it is faster. */
  ratio: number;
  /** The ends of the ratio's 95% confidence interval. */
  low: number;
  high: number;
  /** The interval includes 1. */
  isWithinNoise: boolean;
  pairs: number;
  /** The median times. */
  seconds: number;
  baseSeconds: number;
}

const TRIMMED_SHARE = 0.2;
/** Student's t for 95%, from 1 degree of freedom. */
const CRITICAL_VALUES = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];

/** Needs two pairs or more. */
export function timingOf(pairs: { seconds: number; baseSeconds: number }[]): Timing {
  const logs = Float64Array.from(pairs, ({ seconds, baseSeconds }) => Math.log(seconds / baseSeconds)).sort();
  const cut = Math.floor(logs.length * TRIMMED_SHARE);
  const kept = logs.subarray(cut, logs.length - cut);
  const clamped = logs.map((log) => Math.min(Math.max(log, kept[0]), kept[kept.length - 1]));
  const [centre, clampedCentre] = [meanOf(kept), meanOf(clamped)];
  const squares = clamped.reduce((sum, log) => sum + (log - clampedCentre) ** 2, 0);
  const freedom = kept.length - 1;
  const critical = CRITICAL_VALUES[freedom - 1] ?? 1.96 + 2.37 / freedom + 2.8 / freedom ** 2;
  const margin = critical * Math.sqrt(squares / (kept.length * freedom));
  return {
    ratio: Math.exp(centre),
    low: Math.exp(centre - margin),
    high: Math.exp(centre + margin),
    isWithinNoise: Math.abs(centre) <= margin,
    pairs: pairs.length,
    seconds: medianOf(pairs.map(({ seconds }) => seconds)),
    baseSeconds: medianOf(pairs.map(({ baseSeconds }) => baseSeconds)),
  };
}

function meanOf(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function medianOf(values: number[]): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
