// Two runs of a decision show together that a condition decides it, and they may come from different
// machines. So the runs are what is kept and merged, and MC/DC is derived last.

import { compareText } from "../base/text.js";
import type { Extent } from "./places.js";

/** A Boolean expression whose runs were recorded. */
export interface Decision {
  extent: Extent;
  /** The first is evaluated first. */
  conditions: Condition[];
  /** Ordered by their values. */
  vectors: Vector[];
}

export interface Condition {
  /** Absent if it lies in a macro. */
  extent?: Extent;
  isConstant: boolean;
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
  private readonly byKey = new Map<string, { decision: Decision; vectors: Map<string, Vector> }>();

  add(decision: Decision): void {
    const key = keyOf(decision);
    const known = this.byKey.get(key) ?? { decision, vectors: new Map<string, Vector>() };
    this.byKey.set(key, known);
    for (const vector of decision.vectors) {
      const id = vector.values + Number(vector.result);
      const tests = new Set([...(known.vectors.get(id)?.tests ?? []), ...vector.tests]);
      known.vectors.set(id, { ...vector, tests: [...tests].sort() });
    }
  }

  /** Ordered by where they start. */
  list(): Decision[] {
    return [...this.byKey]
      .sort(([leftKey, { decision: left }], [rightKey, { decision: right }]) => {
        const order = left.extent.line - right.extent.line || left.extent.column - right.extent.column;
        return order || compareText(leftKey, rightKey);
      })
      .map(([, { decision, vectors }]) => ({
        ...decision,
        vectors: [...vectors].sort(([left], [right]) => compareText(left, right)).map(([, vector]) => vector),
      }));
  }
}

function keyOf({ extent, conditions }: Decision): string {
  const at = (place: Extent | undefined): string =>
    place ? `${place.line}:${place.column}-${place.endLine}:${place.endColumn}` : "";
  const parts = conditions.map((part) => [at(part.extent), part.isConstant, part.onTrue, part.onFalse].join());
  return [at(extent), ...parts].join(" ");
}

/** By condition: whether two vectors have different results, and differ in no other condition that both evaluated. */
export function decidingConditions({ conditions, vectors }: Decision): boolean[] {
  const decides = conditions.map(() => false);
  const failing = vectors.filter(({ result }) => !result);
  for (const passing of vectors.filter(({ result }) => result)) {
    for (const other of failing) {
      const condition = onlyDifference(passing.values, other.values);
      if (condition >= 0) decides[condition] = true;
    }
  }
  return decides;
}

function onlyDifference(left: string, right: string): number {
  let found = -1;
  for (let condition = 0; condition < left.length; condition++) {
    if (left[condition] === "-" || right[condition] === "-" || left[condition] === right[condition]) continue;
    if (found >= 0) return -1;
    found = condition;
  }
  return found;
}
