import { usageError } from "../base/diagnostics.js";
import { suggestion } from "../base/suggestion.js";
import { emptyTally, MEASURES, type Measure, type Tally, type Totals } from "../model/totals.js";

export interface Gate {
  metric: Measure;
  /** A percentage in decimal, or `baseline`. */
  minimum: string;
  isPerFile: boolean;
}

/** One gate's verdict. */
export interface GateResult {
  metric: Measure;
  /** The percentage that must be reached, or `baseline` for the one that the baseline reached. */
  minimum: number | "baseline";
  scope: "total" | "file";
  passed: boolean;
  /** Why it failed, if not for a low score. */
  cause?: "lost-data" | "not-measured";
  /** For the scope `file`: those that fall short. */
  files?: string[];
}

export interface Scores {
  totals: Totals;
  baseline: Totals | undefined;
}

export function isPatchMeasure(metric: Measure): boolean {
  return metric.startsWith("patch");
}

/** `text` is `METRIC=PERCENT`. */
export function parseGate(text: string, isPerFile: boolean): Gate {
  const flag = isPerFile ? "--fail-under-file" : "--fail-under";
  const [, name, minimum] = /^([^=]*)=(baseline|\d+\.?\d*|\.\d+)%?$/.exec(text.replaceAll(" ", "")) ?? [];
  if (name === undefined || Number(minimum) > 100)
    throw usageError(`${flag} takes METRIC=PERCENT, from 0 to 100, such as lines=80. '${text}' is not of that form.`);
  const metric = MEASURES.find((known) => known === name);
  if (!metric) throw usageError(`${flag}: '${name}' is not a metric. ${suggestion(name, MEASURES)}`);
  if (minimum === "baseline" && isPatchMeasure(metric))
    throw usageError(`${flag}: a baseline has no score for '${metric}'. Give a percentage.`);
  return { metric, minimum, isPerFile };
}

/** A change or a single file may have nothing to measure. A whole project that has nothing was not measured. */
export function judge(
  gate: Gate,
  whole: Scores,
  files: (Scores & { path: string })[],
  hasLostCode: boolean,
): GateResult {
  const { metric, minimum, isPerFile } = gate;
  const short = isPerFile ? files.filter((file) => !isMet(gate, file)).map(({ path }) => path) : undefined;
  const isUnmeasured = !whole.totals[metric]?.total && !isPatchMeasure(metric) && Number(minimum) !== 0;
  const cause = hasLostCode ? "lost-data" : isUnmeasured ? "not-measured" : undefined;
  return {
    metric,
    minimum: minimum === "baseline" ? minimum : Number(minimum),
    scope: isPerFile ? "file" : "total",
    passed: !cause && (short ? short.length === 0 : isMet(gate, whole)),
    ...(cause && { cause }),
    ...(short && { files: short }),
  };
}

/** Fractions are compared exactly, so no rounding lets 79.99% pass for 80%. */
function isMet({ metric, minimum }: Gate, { totals, baseline }: Scores): boolean {
  const { covered, total } = totals[metric] ?? emptyTally();
  const [above, below] = minimum === "baseline" ? fractionOf(baseline?.[metric] ?? emptyTally()) : percentage(minimum);
  return BigInt(covered) * below >= BigInt(total) * above;
}

function fractionOf({ covered, total }: Tally): [bigint, bigint] {
  return [BigInt(covered), BigInt(total)];
}

function percentage(decimal: string): [bigint, bigint] {
  const [whole, fraction = ""] = decimal.split(".");
  return [BigInt(whole + fraction), 100n * 10n ** BigInt(fraction.length)];
}
