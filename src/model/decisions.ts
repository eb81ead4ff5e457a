// Two runs of a decision show together that a condition decides it, and they may come from different
// machines. So the runs are what is kept and merged, and MC/DC is derived last.

import { compareText } from "../base/text.js";
import type { Extent } from "./places.js";
import { positionOf } from "./spans.js";

/** The two definitions of MC/DC, which `mcdc.ts` has. */
export type Variant = "masking" | "unique-cause";

export const VARIANTS: readonly Variant[] = ["masking", "unique-cause"];

/** A Boolean expression whose runs were recorded. */
export interface Decision {
  extent: Extent;
  /** What it is judged by, unless a report asks for the other. */
  variant: Variant;
  /** Whether more vectors ran than could be kept. */
  isPartial?: boolean;
  /** The first is evaluated first. */
  conditions: Condition[];
  /** Ordered by their values. */
  vectors: Vector[];
}

export interface Condition {
  /** Absent if it lies in a macro. */
  extent?: Extent;
  /** Its own text then, if that is known. */
  text?: string;
  isConstant: boolean;
  /** A constant's, if that is known. */
  value?: boolean;
  /** Whether it stands in a negated group, so that it settles the result against its own value. */
  isNegated?: boolean;
  /** The condition that is evaluated next, or -1 if this one settles the result. */
  onTrue: number;
  onFalse: number;
}

/** One way through a decision that was taken. */
export interface Vector {
  /** A letter for each condition: `T`, `F`, or `-` if it was not evaluated. */
  values: string;
  result: boolean;
  /** The named tests that took it, in order. */
  tests: string[];
}

/** Gathers one file's decisions. Equal ones, such as a template's, pool their vectors. */
export class DecisionSet {
  /** By where they start. Nearly all are alone there, and never ran, so neither a key nor a map is made for them. */
  private readonly byStart = new Map<number, Decision[]>();

  add(decision: Decision): void {
    const start = positionOf(decision.extent.line, decision.extent.column);
    const rivals = this.byStart.get(start);
    const key = rivals && keyOf(decision);
    const place = rivals?.findIndex((rival) => keyOf(rival) === key) ?? -1;
    const own = withVectors(rivals?.[place], decision);
    if (!rivals) this.byStart.set(start, [own]);
    else rivals[place < 0 ? rivals.length : place] = own;
  }

  /** Ordered by where they start. */
  list(): Decision[] {
    const all: Decision[] = [];
    for (const start of Float64Array.from(this.byStart.keys()).sort()) {
      const rivals = this.byStart.get(start) ?? [];
      if (rivals.length > 1) rivals.sort((left, right) => compareText(keyOf(left), keyOf(right)));
      for (const decision of rivals) all.push(decision);
    }
    return all;
  }
}

function withVectors(known: Decision | undefined, decision: Decision): Decision {
  // The stricter of the two stands.
  const variant = known?.variant === "unique-cause" ? known.variant : decision.variant;
  if (decision.vectors.length === 0 && (!known || known.variant === variant)) return known ?? decision;
  const vectors = new Map<string, Vector>();
  for (const vector of [...(known?.vectors ?? []), ...decision.vectors]) {
    const id = vector.values + Number(vector.result);
    const tests = new Set([...(vectors.get(id)?.tests ?? []), ...vector.tests]);
    vectors.set(id, { ...vector, tests: [...tests].sort() });
  }
  const ordered = [...vectors].sort(([left], [right]) => compareText(left, right));
  return {
    ...(known ?? decision),
    variant,
    ...(decision.isPartial && { isPartial: true }),
    vectors: ordered.map(([, vector]) => vector),
  };
}

function keyOf({ extent, conditions }: Decision): string {
  const at = (place: Extent | undefined): string =>
    place ? `${place.line}:${place.column}-${place.endLine}:${place.endColumn}` : "";
  const parts = conditions.map((part) =>
    [at(part.extent), part.text, part.isConstant, part.value, part.isNegated, part.onTrue, part.onFalse].join(),
  );
  return [at(extent), ...parts].join(" ");
}
