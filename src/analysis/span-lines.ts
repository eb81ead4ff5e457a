import { Arena } from "../base/arena.js";
import { MAX_COUNT } from "../base/limits.js";
import type { FileCoverage, Lines } from "../model/coverage.js";
import { LineWalker } from "../model/line-walker.js";
import { Segments } from "../model/segments.js";
import { lineAt } from "../model/spans.js";

/** Adds the counts that spans give to each file's lines, and drops the spans. It comes after all merging. */
export function withSpansAsLines(files: FileCoverage[]): FileCoverage[] {
  const arena = new Arena();
  const segments = new Segments();
  const none = { starts: arena.float64(0), ends: arena.float64(0), kinds: arena.uint8(0), counts: arena.float64(0) };
  return files
    .map((file) =>
      file.spans.kinds.length === 0
        ? file
        : { ...file, lines: sumLines(file.lines, segments.build(file.spans), arena), spans: none },
    )
    .filter(({ lines, functions }) => lines.numbers.length > 0 || functions.counts.length > 0);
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
