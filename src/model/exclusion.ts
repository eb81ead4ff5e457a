import { compareText } from "../base/text.js";
import type { Metric } from "./metrics.js";

/** Narrows an exclusion to some of the branches. */
export const BRANCH_KINDS = ["exception", "leading-here", "missed"] as const;

/** A wish to leave something in a source out of the totals. It is applied after all merging. */
export interface Exclusion {
  firstLine: number;
  lastLine: number;
  /** Absent if it holds for every metric. */
  metrics?: Metric[];
  /** Only this one of a line's items, counted from 1. With `only: "missed"`, the most that may be missed. */
  item?: number;
  only?: (typeof BRANCH_KINDS)[number];
  /** What asked for it: a marker's name, or a flag and its value. */
  origin: string;
  /** Empty if none was given. */
  reason: string;
}

/** Without repeats, and in an order that depends on nothing else. */
export function sortedExclusions(exclusions: Exclusion[]): Exclusion[] {
  const keyOf = ({ firstLine, lastLine, metrics, item, only, origin, reason }: Exclusion): string =>
    JSON.stringify([firstLine, lastLine, metrics, item, only, origin, reason]);
  return [...new Map(exclusions.map((exclusion) => [keyOf(exclusion), exclusion]))]
    .sort(([leftKey, left], [rightKey, right]) => left.firstLine - right.firstLine || compareText(leftKey, rightKey))
    .map(([, exclusion]) => exclusion);
}

export function isFromMarker({ origin }: Exclusion): boolean {
  return !origin.startsWith("--");
}
