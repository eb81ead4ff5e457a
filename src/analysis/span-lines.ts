import { Arena } from "../base/arena.js";
import { MAX_COUNT } from "../base/limits.js";
import { firstAtLeast } from "../base/search.js";
import type { FileCoverage, Lines, TestHits } from "../model/coverage.js";
import { LineWalker } from "../model/line-walker.js";
import { Segments } from "../model/segments.js";
import { lineAt } from "../model/spans.js";

/** Adds the counts that spans give to each file's lines, and drops the spans. It comes after all merging. */
export function withSpansAsLines(files: FileCoverage[]): FileCoverage[] {
  const arena = new Arena();
  const segments = new Segments();
  const none = { starts: arena.float64(0), ends: arena.float64(0), kinds: arena.uint8(0), counts: arena.float64(0) };
  return files.map((file) => {
    if (file.spans.kinds.length === 0) return file;
    const lines = sumLines(file.lines, segments.build(file.spans), arena);
    const tests = file.tests.map((hits) => ({
      ...hits,
      lines: linesReached(file, hits, lines, segments),
      spans: new Int32Array(0),
    }));
    return { ...file, lines, spans: none, tests };
  });
}

/** Positions in `lines`. The spans that a test did not reach are needed too, since they end those around them. */
function linesReached(file: FileCoverage, hits: TestHits, lines: Lines, segments: Segments): Int32Array {
  const reached = new Set<number>();
  for (const position of hits.lines) reached.add(file.lines.numbers[position]);
  if (hits.spans.length > 0) {
    const counts = new Float64Array(file.spans.counts.length);
    for (const position of hits.spans) counts[position] = 1;
    for (const walker = new LineWalker(segments.build({ ...file.spans, counts })); walker.nextWithCode(); )
      if (walker.count > 0) reached.add(walker.line);
  }
  return Int32Array.from(reached, (line) => firstAtLeast(lines.numbers, line)).sort();
}

function sumLines(own: Lines, segments: Segments, arena: Arena): Lines {
  const most = own.numbers.length + lineAt(segments.positions[segments.length - 1]) - lineAt(segments.positions[0]) + 1;
  const numbers = arena.int32(most);
  const counts = arena.float64(most);
  const walker = new LineWalker(segments);
  let length = 0;
  for (let index = 0, isWalking = walker.nextWithCode(); isWalking || index < own.numbers.length; length++) {
    const hasOwn = index < own.numbers.length && (!isWalking || own.numbers[index] <= walker.line);
    numbers[length] = hasOwn ? own.numbers[index] : walker.line;
    let count = hasOwn ? own.counts[index++] : 0;
    if (isWalking && walker.line === numbers[length]) {
      count += walker.count;
      isWalking = walker.nextWithCode();
    }
    if (count > 0) counts[length] = Math.min(count, MAX_COUNT);
  }
  return { numbers: numbers.subarray(0, length), counts: counts.subarray(0, length) };
}
