// Clang numbers a decision's paths by giving each arc an offset, and adding those up on the way.
// An arc into a condition is offset by the paths that reach it through earlier arcs, in breadth-first
// order. The arcs to the result then get a range each, the one with the most paths first.
//
// A decision may have millions of paths and few that ran, so each bit that is set is followed
// backwards to its path, instead of trying every path against the bitmap.

import { damagedMapping } from "./numbers.js";

export interface TestVector {
  /** By condition; undefined for one that was not evaluated. */
  values: (boolean | undefined)[];
  result: boolean;
}

interface Arc {
  from: number;
  value: boolean;
  offset: number;
}

/** Clang 18 gave each combination of values a bit, and allowed six conditions. */
const MOST_CONDITIONS_BYTE_ALIGNED = 6;

/**
 * `successors` says, by condition, what follows when it is false and when it is true; -1 is the result.
 * `place` is where the decision's bits end, or in the byte-aligned layout, the byte where they start.
 */
export function executedVectors(
  successors: [number, number][],
  bitmap: Uint8Array,
  place: number,
  isByteAligned: boolean,
): TestVector[] {
  const { arcsInto, exits, paths } = numberPaths(successors);
  const vectorAt = (index: number): TestVector => {
    const values = new Array<boolean | undefined>(successors.length).fill(undefined);
    const exit = arcHolding(exits, index);
    for (let arc = exit, rest = index; ; arc = arcHolding(arcsInto[arc.from], rest)) {
      values[arc.from] = arc.value;
      rest -= arc.offset;
      if (arc.from === 0) return { values, result: exit.value };
    }
  };
  const isSet = (bit: number): boolean => ((bitmap[Math.floor(bit / 8)] ?? 0) & (1 << (bit % 8))) !== 0;
  const vectors: TestVector[] = [];
  if (isByteAligned) {
    if (successors.length > MOST_CONDITIONS_BYTE_ALIGNED)
      throw damagedMapping("a decision has more conditions than its bitmap allows");
    for (let index = 0; index < paths; index++) {
      const vector = vectorAt(index);
      if (isSet(place * 8 + vector.values.reduce((bits, value, condition) => bits + (value ? 1 << condition : 0), 0)))
        vectors.push(vector);
    }
  } else {
    const first = place - paths;
    for (let bit = Math.max(first, 0); bit < Math.min(place, bitmap.length * 8); bit++)
      if (isSet(bit)) vectors.push(vectorAt(bit - first));
  }
  return vectors.sort(
    (left, right) => Number(left.result) - Number(right.result) || comparePaths(left, right, successors),
  );
}

function numberPaths(successors: [number, number][]): { arcsInto: Arc[][]; exits: Arc[]; paths: number } {
  const waiting = successors.map(() => 0);
  for (const next of successors.flat()) {
    if (next === 0 || next >= successors.length) throw damagedMapping("a condition leads nowhere");
    if (next > 0) waiting[next]++;
  }
  const pathsTo = successors.map((_, condition): number => (condition === 0 ? 1 : 0));
  const arcsInto = successors.map((): Arc[] => []);
  const exits: Arc[] = [];
  const reached = [0];
  for (const from of reached) {
    successors[from].forEach((next, side) => {
      const arc = { from, value: side === 1, offset: next < 0 ? 0 : pathsTo[next] };
      (next < 0 ? exits : arcsInto[next]).push(arc);
      if (next < 0) return;
      pathsTo[next] += pathsTo[from];
      if (--waiting[next] === 0) reached.push(next);
    });
  }
  if (reached.length < successors.length) throw damagedMapping("a decision's conditions go round in a circle");
  let paths = 0;
  for (const exit of exits.sort((left, right) => pathsTo[right.from] - pathsTo[left.from])) {
    exit.offset = paths;
    paths += pathsTo[exit.from];
  }
  return { arcsInto, exits, paths };
}

/** The arcs are in order of offset, and the first has offset 0. */
function arcHolding(arcs: Arc[], index: number): Arc {
  return arcs.findLast(({ offset }) => offset <= index) ?? arcs[0];
}

/** Where two paths part, the one that went on with false comes first. */
function comparePaths(left: TestVector, right: TestVector, successors: [number, number][]): number {
  for (let condition = 0; condition >= 0; condition = successors[condition][Number(left.values[condition])]) {
    if (left.values[condition] !== right.values[condition]) return left.values[condition] ? 1 : -1;
  }
  return 0;
}
