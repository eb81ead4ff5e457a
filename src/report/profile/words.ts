// What the terminal and the page both say of a profile.

import { formatPercent } from "../../base/percent.js";
import type { HotFunction, HotSpots } from "./result.js";

/** Without a file, a line counts from its function's first. */
export function placeText(file: string, line: number): string {
  return file ? `${file}:${line}` : `+${line}`;
}

const LONGEST_WHOLE_NAME = 60;

/** A long C++ name loses its parameters and its template arguments. */
export function shortName(name: string): string {
  let short = name;
  for (let before = ""; short.length > LONGEST_WHOLE_NAME && short !== before; ) {
    before = short;
    short = short
      .replace(/(?<!operator<?)<[^<>]*>/g, "‹›")
      .replace(/(?<!operator)\((?!anonymous namespace)[^()]*\)(?: const)?/g, "");
  }
  return short.replaceAll("‹›", "<…>");
}

export function callWeightText(weight: number, { callUnit, total }: HotSpots): string {
  return callUnit === "calls" ? weight.toLocaleString("en") : formatPercent(weight, total);
}

/** In percentage points. */
export function shiftOf({ self, baselineShare = 0 }: HotFunction, { total }: HotSpots): number {
  return 100 * (self / total - baselineShare);
}

export function shiftText(points: number): string {
  return Math.abs(points) < 0.05 ? "0.0" : `${points > 0 ? "+" : ""}${points.toFixed(1)}`;
}

export function hasCallStacks({ functions }: HotSpots): boolean {
  return functions.some(({ self, total }) => total > self);
}
