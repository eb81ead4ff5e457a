import { endOfDecision, type FileCoverage, type Outcomes } from "../../model/coverage.js";
import { UNREACHED } from "./parse-lcov.js";
import type { ItemKind, Tracefile } from "./tracefile.js";

export interface CaptureManner {
  kinds: ItemKind[];
  test: string;
}

/** Adds a source as lcov would have captured it: a line has one block, in which all its functions' branches add up by their places. */
export function addCaptured(trace: Tracefile, file: FileCoverage, { kinds, test }: CaptureManner): void {
  const { names, nameStarts, nameEnds, lines, counts } = file.functions;
  trace.openRecord(file.path, test);
  file.lines.numbers.forEach((line, index) => {
    trace.addLine(line, file.lines.counts[index], undefined);
  });
  for (let index = 0; index < counts.length && kinds.includes("functions"); index++) {
    const name = names.subarray(nameStarts[index], nameEnds[index]);
    trace.declareFunction(name, lines[index], 0);
    trace.countFunction(name, counts[index]);
  }
  for (const { line, place, own } of kinds.includes("branches") ? decisionsOf(file.branches) : []) {
    const isReached = own.some((count) => count > 0);
    for (let way = 0; way < own.length; way++)
      trace.addBranch(line, 0, place + way, isReached ? own[way] : UNREACHED, false);
  }
  for (const { line, own } of kinds.includes("conditions") ? decisionsOf(file.mcdc) : []) {
    for (let way = 0; way < own.length; way++)
      trace.addCondition(line, own.length / 2, way >> 1, way % 2 === 0, own[way], String(way >> 1));
  }
  trace.closeRecord();
}

/** `place` is that of the decision's first outcome within its group. */
function* decisionsOf({
  lines,
  starts,
  counts,
  flags,
}: Outcomes): Generator<{ line: number; place: number; own: Float64Array }> {
  for (let group = 0; group < lines.length; group++) {
    for (let first = starts[group], end = first; first < starts[group + 1]; first = end) {
      end = endOfDecision(flags, first, starts[group + 1]);
      yield { line: lines[group], place: first - starts[group], own: counts.subarray(first, end) };
    }
  }
}
