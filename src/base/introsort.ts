// gcov and llvm-cov order by position with an unstable sort, and all the instantiations of a template
// have the same position. The order in which they come out is therefore a property of the algorithm,
// and the same bytes need the same one: introsort with a median-of-three pivot, Hoare's partition,
// insertion sort for runs of up to 16, and heapsort past a depth of 2·log2(n).

import { Heap, type Precedes } from "./heap.js";

const SHORT_RUN = 16;

export function introsort<T>(items: T[], precedes: Precedes<T>): T[] {
  if (items.length > SHORT_RUN) quicksort(items, 0, items.length, 2 * (31 - Math.clz32(items.length)), precedes);
  // Insertion sort is stable, and so is the built-in sort, which gives the same order sooner.
  return items.sort((left, right) => (precedes(left, right) ? -1 : Number(precedes(right, left))));
}

function quicksort<T>(items: T[], start: number, end: number, depthLeft: number, precedes: Precedes<T>): void {
  if (end - start <= SHORT_RUN) return;
  if (depthLeft === 0) {
    heapsort(items, start, end - start, precedes);
    return;
  }
  swap(items, start, median(items, start + 1, start + ((end - start) >> 1), end - 1, precedes));
  const pivot = items[start];
  let low = start;
  for (let high = end; ; swap(items, low, high)) {
    while (precedes(items[++low], pivot));
    while (precedes(pivot, items[--high]));
    if (low >= high) break;
  }
  quicksort(items, start, low, depthLeft - 1, precedes);
  quicksort(items, low, end, depthLeft - 1, precedes);
}

function median<T>(items: T[], first: number, second: number, third: number, precedes: Precedes<T>): number {
  const [lower, upper] = precedes(items[first], items[second]) ? [first, second] : [second, first];
  if (precedes(items[upper], items[third])) return upper;
  return precedes(items[lower], items[third]) ? third : lower;
}

function heapsort<T>(items: T[], base: number, length: number, precedes: Precedes<T>): void {
  const heap = new Heap(precedes, items.slice(base, base + length));
  for (let last = base + length - 1; last >= base; last--) items[last] = heap.pop();
}

function swap<T>(items: T[], left: number, right: number): void {
  const item = items[left];
  items[left] = items[right];
  items[right] = item;
}
