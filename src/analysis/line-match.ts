// Matches the lines of two versions of a text, by patience sorting: equal lines at both ends match;
// in between, the lines that occur once in each version anchor the match, as many as keep their order;
// and each stretch between two anchors is matched in the same way.

import { firstAtLeast } from "../base/search.js";

type Stretch = [oldStart: number, oldEnd: number, newStart: number, newEnd: number];

const REPEATED = -1;

/** Takes a hash of each line. Gives, by position in the new text, the position in the old one or -1. */
export function matchLines(before: Int32Array, after: Int32Array): Int32Array {
  const origins = new Int32Array(after.length).fill(-1);
  const pending: Stretch[] = [[0, before.length, 0, after.length]];
  for (let stretch = pending.pop(); stretch; stretch = pending.pop()) {
    let [oldStart, oldEnd, newStart, newEnd] = stretch;
    while (oldStart < oldEnd && newStart < newEnd && before[oldStart] === after[newStart])
      origins[newStart++] = oldStart++;
    while (oldStart < oldEnd && newStart < newEnd && before[oldEnd - 1] === after[newEnd - 1])
      origins[--newEnd] = --oldEnd;
    if (oldStart === oldEnd || newStart === newEnd) continue;
    const olds = placesOf(before, oldStart, oldEnd);
    const pairs = [...placesOf(after, newStart, newEnd)]
      .map(([hash, place]): [number, number] => [olds.get(hash) ?? REPEATED, place])
      .filter((pair) => !pair.includes(REPEATED));
    for (const [from, to] of longestInOrder(pairs)) {
      origins[to] = from;
      pending.push([oldStart, from, newStart, to]);
      [oldStart, newStart] = [from + 1, to + 1];
    }
    if (pairs.length > 0) pending.push([oldStart, oldEnd, newStart, newEnd]);
  }
  return origins;
}

function placesOf(hashes: Int32Array, start: number, end: number): Map<number, number> {
  const places = new Map<number, number>();
  for (let place = start; place < end; place++) places.set(hashes[place], places.has(hashes[place]) ? REPEATED : place);
  return places;
}

/** The most pairs whose first members rise. */
function longestInOrder(pairs: [number, number][]): [number, number][] {
  const lowestEnds: number[] = [];
  const lastPairs: number[] = [];
  const earlier = pairs.map(([value], index) => {
    const length = firstAtLeast(lowestEnds, value);
    lowestEnds[length] = value;
    lastPairs[length] = index;
    return length > 0 ? lastPairs[length - 1] : -1;
  });
  const chain: [number, number][] = [];
  for (let index = lastPairs.at(-1) ?? -1; index >= 0; index = earlier[index]) chain.push(pairs[index]);
  return chain.reverse();
}
