import { CUTOFF_SCALE } from "../../model/percentiles.js";
import type { SampleProfile } from "../../model/sample-profile.js";

/** With less than this, more samples would give a better build. */
export const ENOUGH_DENSITY = 50;

/** The mean count of a line, in the sparsest of the densest functions that together hold `cutoff` of all counts. */
export function densityOf(profile: SampleProfile, cutoff: number): number {
  const functions = [...profile.functions.values()].flatMap((samples) => {
    let [sum, size] = [0, 0];
    samples.visit(({ lines }) => {
      size += lines.size;
      for (const { count } of lines.values()) sum += Number(count);
    });
    return size === 0 ? [] : { sum, density: sum / size };
  });
  let left = (functions.reduce((total, { sum }) => total + sum, 0) * cutoff) / CUTOFF_SCALE;
  let least = 0;
  for (const { sum, density } of functions.sort((one, other) => other.density - one.density || one.sum - other.sum)) {
    if (left <= 0) break;
    left -= sum;
    least = density;
  }
  return least;
}
