import { firstAtLeast } from "../base/search.js";
import type { FileCoverage } from "../model/coverage.js";
import { functionAt, functionExtents } from "../model/function-extents.js";
import { METRICS } from "../model/metrics.js";
import type { LineRange } from "./patch.js";

/** What a test ran. */
export interface TestSummary {
  name: string;
  lines: number;
  /** The lines that no other named test ran. */
  ownLines: number;
}

/** How many tests ran each of a file's lines. */
export function testsPerLine({ lines, tests }: FileCoverage): Int32Array {
  const found = new Int32Array(tests.length > 0 ? lines.numbers.length : 0);
  for (const hits of tests) for (const position of hits.lines) found[position]++;
  return found;
}

export function summarizeTests(names: string[], files: FileCoverage[]): TestSummary[] {
  const byName = new Map(names.map((name) => [name, { name, lines: 0, ownLines: 0 }]));
  for (const file of files) {
    const shared = testsPerLine(file);
    for (const { name, lines } of file.tests) {
      const summary = byName.get(name) ?? { name, lines: 0, ownLines: 0 };
      byName.set(name, summary);
      summary.lines += lines.length;
      for (const position of lines) if (shared[position] === 1) summary.ownLines++;
    }
  }
  return [...byName.values()];
}

/**
 * The tests that ran any of some lines. A stretch with no code, such as the place of an insertion, stands
 * for the code on both sides of it within its function.
 */
export function testsTouching(file: FileCoverage, ranges: LineRange[]): string[] {
  const { numbers } = file.lines;
  const extents = functionExtents(file.functions);
  const touched = new Uint8Array(numbers.length);
  for (const [first, last] of ranges) {
    const [start, end] = [firstAtLeast(numbers, first), firstAtLeast(numbers, last + 1)];
    touched.fill(1, start, end);
    const around = start === end && functionAt(extents, Math.min(first, last));
    if (!around || Math.max(first, last) > around.endLine) continue;
    if (numbers[start - 1] >= around.line) touched[start - 1] = 1;
    if (numbers[end] <= around.endLine) touched[end] = 1;
  }
  return file.tests.filter(({ lines }) => lines.some((position) => touched[position])).map(({ name }) => name);
}

/**
 * Few tests that reach all that `names` reach together, in every metric. The best set is too costly to
 * find, so this takes the test that adds most until none adds anything, and then drops any that later ones made needless.
 */
export function smallSetOf(names: string[], files: FileCoverage[]): string[] {
  const { items, size } = itemsByTest(names, files);
  const reached = new Int32Array(size);
  const gainOf = (test: number): number => items[test].reduce((gain, item) => gain + Number(reached[item] === 0), 0);
  // A test's gain only ever falls, so an old figure is a bound, and most need no second look.
  const bounds = items.map(({ length }) => length);
  const chosen: number[] = [];
  for (;;) {
    const best = bounds.reduce((leader, bound, test) => (bound > bounds[leader] ? test : leader), 0);
    if (!bounds[best]) break;
    const gain = gainOf(best);
    if (gain === bounds[best]) {
      chosen.push(best);
      for (const item of items[best]) reached[item]++;
    }
    bounds[best] = gain === bounds[best] ? 0 : gain;
  }
  const isNeeded = (test: number): boolean => {
    if (items[test].some((item) => reached[item] === 1)) return true;
    for (const item of items[test]) reached[item]--;
    return false;
  };
  return chosen
    .reverse()
    .filter(isNeeded)
    .map((test) => names[test]);
}

/** Numbers every item of every source. MC/DC needs pairs of vectors, so each vector is an item too. */
function itemsByTest(names: string[], files: FileCoverage[]): { items: number[][]; size: number } {
  const items = new Map(names.map((name): [string, number[]] => [name, []]));
  let size = 0;
  for (const file of files) {
    for (const metric of METRICS) {
      // Any instantiation covers its function.
      const itemAt =
        metric === "functions"
          ? functionExtents(file.functions).flatMap(({ first, end }) => Array(end - first).fill(first))
          : undefined;
      for (const hits of file.tests) {
        const own = items.get(hits.name);
        if (own)
          for (const position of itemAt ? new Set(hits[metric].map((at) => itemAt[at])) : hits[metric])
            own.push(size + position);
      }
      size += file[metric].counts.length;
    }
    for (const { tests } of file.decisions.flatMap(({ vectors }) => vectors)) {
      for (const name of tests) items.get(name)?.push(size);
      size++;
    }
  }
  return { items: [...items.values()], size };
}
