import { MAX_COUNT, MAX_LINE } from "../base/limits.js";
import { type Functions, familyEnd } from "./coverage.js";

/** One function, with all its instantiations. */
export interface FunctionExtent {
  /** Its instantiations are those from `first` up to `end`. */
  first: number;
  end: number;
  line: number;
  /** Where the data does not say, the line before the next function. */
  endLine: number;
  count: number;
}

/** Ordered by line. */
export function functionExtents(functions: Functions): FunctionExtent[] {
  const { lines, endLines, counts } = functions;
  const extents: FunctionExtent[] = [];
  for (let first = 0, end = 0; first < counts.length; first = end) {
    end = familyEnd(functions, first);
    const extent = { first, end, line: lines[first], endLine: 0, count: 0 };
    for (let index = first; index < end; index++) {
      extent.endLine = Math.max(extent.endLine, endLines[index]);
      extent.count = Math.min(extent.count + counts[index], MAX_COUNT);
    }
    extents.push(extent);
  }
  let nextLine = MAX_LINE + 1;
  for (let index = extents.length - 1; index >= 0; index--) {
    const extent = extents[index];
    if (extent.line < extents[index + 1]?.line) nextLine = extents[index + 1].line;
    if (extent.endLine < extent.line) extent.endLine = extent.line === 0 ? 0 : nextLine - 1;
  }
  return extents;
}

/** The innermost function that a line lies in. */
export function functionAt<Extent extends { line: number; endLine: number }>(
  extents: Extent[],
  line: number,
): Extent | undefined {
  return extents.findLast((extent) => extent.line <= line && line <= extent.endLine);
}
