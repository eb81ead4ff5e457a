// LLVM counts spans of source, not lines. A line's count follows from the spans around it by taking a
// maximum, and maxima do not add up; so spans are what is kept and merged, and lines are derived last.

/** Where spans have the same extent, the lowest kind wins. */
export const SPAN_CODE = 0;
/** The use of a macro, or an #include. */
export const SPAN_EXPANSION = 1;
/** Text that is not code: a comment, a blank line, or what the preprocessor left out. */
export const SPAN_SKIPPED = 2;
/** The space between two statements, which has the count of the next. */
export const SPAN_GAP = 3;

const COLUMNS = 2 ** 26;

/** The highest column. It stands for any beyond it too. */
export const END_OF_LINE: number = COLUMNS - 1;

/** Ordered by start, then outermost first, then by kind. A span ends before its `end`. */
export interface Spans {
  starts: Float64Array;
  ends: Float64Array;
  kinds: Uint8Array;
  counts: Float64Array;
}

/** A line and a column as one number, which orders as they do. */
export function positionOf(line: number, column: number): number {
  return line * COLUMNS + column;
}

export function lineAt(position: number): number {
  return (position / COLUMNS) | 0;
}

export function columnAt(position: number): number {
  return (position - lineAt(position) * COLUMNS) | 0;
}

/** Compares two spans of one list, by their places in it. */
export function spanOrder({ starts, ends, kinds }: Omit<Spans, "counts">): (left: number, right: number) => number {
  return (left, right) => {
    if (starts[left] !== starts[right]) return starts[left] < starts[right] ? -1 : 1;
    if (ends[left] !== ends[right]) return ends[left] > ends[right] ? -1 : 1;
    return kinds[left] - kinds[right];
  };
}
