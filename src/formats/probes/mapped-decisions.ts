// The decisions of a probe map, and the vectors that a log shows of them.

import { badField, integerAt, listAt, objectAt, textAt } from "../../base/json-checks.js";
import type { Condition, Decision, Variant, Vector } from "../../model/decisions.js";
import type { Extent } from "../../model/places.js";

export const NEGATED = 1;
export const CONSTANT = 2;
export const KNOWN_FALSE = 4;
export const KNOWN_TRUE = 8;

/** A slot has a counter that claims it, one that says it is whole, and then one for every eight conditions. */
export const SLOT_HEAD = 2;

/** The counter that says it has been full, which its slots follow, and how many those are. */
export type VectorTable = [overflow: number, slots: number];

/** An extent's four numbers, or the text of a condition that lies in a macro. */
export type MappedCondition = [onTrue: number, onFalse: number, flags: number, place: number[] | string];

export interface MappedDecision {
  place: number[];
  conditions: MappedCondition[];
  /** Each way through it, and its count. */
  vectors: [values: string, count: number][];
  table?: VectorTable;
}

export function slotSize(conditions: number): number {
  return SLOT_HEAD + Math.ceil(conditions / 8);
}

/** Throws a FormatError if anything is out of range. */
export function checkedDecision(value: unknown, count: (value: unknown) => number, counters: number): MappedDecision {
  const decision = objectAt("decisions", value);
  const placeIn = (place: unknown): number[] =>
    [0, 1, 2, 3].map((at) => integerAt("place", listAt("place", place)[at]));
  const all = listAt("conditions", decision.conditions);
  if (all.length === 0) throw badField("conditions", "a list of some");
  const conditions = all.map((entry, index): MappedCondition => {
    const [onTrue, onFalse, flags, place] = listAt("conditions", entry);
    const target = (next: unknown): number =>
      next === -1 ? -1 : integerAt("conditions", next, index + 1, all.length - 1);
    return [
      target(onTrue),
      target(onFalse),
      integerAt("conditions", flags),
      typeof place === "string" ? place : placeIn(place),
    ];
  });
  const vectors = listAt("vectors", decision.vectors).map((entry): [string, number] => {
    const [values, ref] = listAt("vectors", entry);
    if (textAt("vectors", values).length !== all.length || !/^[TF][TF-]*$/.test(values as string))
      throw badField("vectors", "a letter for each condition");
    return [values as string, count(ref)];
  });
  if (decision.table === undefined) return { place: placeIn(decision.place), conditions, vectors };
  const [start, slots] = listAt("table", decision.table);
  const overflow = integerAt("table", start, 1, counters - 1);
  const table: VectorTable = [
    overflow,
    integerAt("table", slots, 0, Math.floor((counters - 1 - overflow) / slotSize(all.length))),
  ];
  return { place: placeIn(decision.place), conditions, vectors, table };
}

/** Tables do not add up as counts do, so `records` gives each record's counters apart. */
export function decisionFrom(
  mapped: MappedDecision,
  variant: Variant,
  count: (ref: number) => number,
  records: () => Float64Array[],
): Decision {
  const conditions = mapped.conditions.map(
    ([onTrue, onFalse, flags, place]): Condition => ({
      ...(typeof place === "string" ? { text: place } : { extent: extentOf(place) }),
      isConstant: (flags & CONSTANT) !== 0,
      ...(flags & (KNOWN_FALSE | KNOWN_TRUE) && { value: (flags & KNOWN_TRUE) !== 0 }),
      ...(flags & NEGATED && { isNegated: true }),
      onTrue,
      onFalse,
    }),
  );
  const vectors = mapped.vectors.flatMap(([values, ref]) =>
    count(ref) > 0 ? vectorOf(conditions, (condition) => values[condition] === "T") : [],
  );
  const decision: Decision = { extent: extentOf(mapped.place), variant, conditions, vectors };
  const [overflow, slots] = mapped.table ?? [0, 0];
  const size = slotSize(conditions.length);
  for (const counters of mapped.table ? records() : []) {
    if (counters[overflow] > 0) decision.isPartial = true;
    for (let slot = 0, at = overflow + 1; slot < slots; slot++, at += size)
      if (counters[at + 1] > 0)
        vectors.push(
          vectorOf(
            conditions,
            (condition) => ((counters[at + SLOT_HEAD + (condition >> 3)] >> (condition & 7)) & 1) === 1,
          ),
        );
  }
  return decision;
}

function vectorOf(conditions: Condition[], isTrue: (condition: number) => boolean): Vector {
  let values = "";
  for (let at = 0; ; ) {
    const { value = isTrue(at), onTrue, onFalse, isNegated = false } = conditions[at];
    values = values.padEnd(at, "-") + (value ? "T" : "F");
    at = value ? onTrue : onFalse;
    if (at < 0) return { values: values.padEnd(conditions.length, "-"), result: value !== isNegated, tests: [] };
  }
}

function extentOf([line, column, endLine, endColumn]: number[]): Extent {
  return { line, column, endLine, endColumn };
}
