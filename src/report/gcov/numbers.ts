// gcov computes in single precision and prints with printf, which rounds a tie to the even digit.
// Both show in the last digit, so both are followed here.

import { fixed } from "../../base/printf.js";
import type { Presentation } from "./presentation.js";

const { fround } = Math;
const UNITS = "kMGTPE";

export function formatRatio(part: number, whole: number, places: number, { dialect }: Presentation): string {
  if (dialect.isEarly) return formatEarlyRatio(part, whole, places);
  const percent = whole === 0 ? 0 : fround(fround(100 * fround(part)) / fround(whole));
  return `${fixed(places === 0 && percent > 0 && percent < 0.5 ? 1 : percent, places)}%`;
}

function formatEarlyRatio(part: number, whole: number, places: number): string {
  const steps = 100 * 10 ** places;
  let reached = Math.trunc(fround(fround((whole === 0 ? 0 : fround(fround(part) / fround(whole))) * steps) + 0.5));
  if (reached <= 0 && part !== 0) reached = 1;
  else if (reached >= steps && part !== whole) reached = steps - 1;
  return `${(reached / 10 ** places).toFixed(places)}%`;
}

export function exactInteger(value: number): string {
  return Number.isSafeInteger(value) ? String(value) : BigInt(value).toString();
}

export function formatCount(count: number, { flags }: Presentation): string {
  if (count < 1000 || !flags.humanReadable) return exactInteger(count);
  let unit = 0;
  let divisor = 1000;
  for (; unit + 1 < UNITS.length && count + divisor / 2 >= 1000 * divisor; unit++) divisor *= 1000;
  return fixed(fround(fround(count) / fround(divisor)), 1) + UNITS[unit];
}
