// What the data says about one outcome, packed into a number so that millions of them cost little.
// 0 means that it says nothing. Of two that differ, merging keeps the higher.

/** How an outcome comes about. The last two lead to a line; the others have an extent. */
export const WAYS = ["unknown", "runs", "true", "false", "macro", "jump", "throw"] as const;

export type Way = (typeof WAYS)[number];

export const WAY_RUNS = 1;
export const WAY_TRUE = 2;
export const WAY_FALSE = 3;
/** Somewhere within a macro. The extent is that of the macro's use. */
export const WAY_MACRO = 4;
export const WAY_JUMP = 5;
export const WAY_THROW = 6;

const WAY_LIMIT = 8;
const COLUMN_LIMIT = 2 ** 14;
const START_LIMIT = 2 ** 8;
const LENGTH_LIMIT = 2 ** 14;

/** Lines and columns count from 1, and an extent ends before `endColumn`. */
export interface Extent {
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

export interface Place {
  way: Way;
  extent?: Extent;
  /** The line that control goes to, if it is in the same file. */
  target?: number;
}

/** `start` is how many lines below its group's line the extent starts, and `length` how many more it takes. */
export function extentPlace(way: number, start: number, column: number, length: number, endColumn: number): number {
  if (start < 0 || start >= START_LIMIT || column >= COLUMN_LIMIT) return way;
  const lines = start + START_LIMIT * Math.min(Math.max(length, 0), LENGTH_LIMIT - 1);
  return way + WAY_LIMIT * (column + COLUMN_LIMIT * (Math.min(endColumn, COLUMN_LIMIT - 1) + COLUMN_LIMIT * lines));
}

/** A `target` of 0 is unknown. */
export function targetPlace(way: number, target: number): number {
  return way + WAY_LIMIT * target;
}

export function wayOf(place: number): number {
  return place % WAY_LIMIT;
}

/** `line` is that of the outcome's group. */
export function unpackPlace(place: number, line: number): Place {
  const way = WAYS[place % WAY_LIMIT] ?? "unknown";
  const rest = Math.floor(place / WAY_LIMIT);
  if (rest === 0) return { way };
  if (place % WAY_LIMIT >= WAY_JUMP) return { way, target: rest };
  const lines = Math.floor(rest / COLUMN_LIMIT ** 2);
  const first = line + (lines % START_LIMIT);
  const extent = {
    line: first,
    column: rest % COLUMN_LIMIT,
    endLine: first + Math.floor(lines / START_LIMIT),
    endColumn: Math.floor(rest / COLUMN_LIMIT) % COLUMN_LIMIT,
  };
  return { way, extent };
}

export function packPlace({ way, extent, target }: Place, line: number): number {
  if (!extent) return targetPlace(WAYS.indexOf(way), target ?? 0);
  const length = extent.endLine - extent.line;
  return extentPlace(WAYS.indexOf(way), extent.line - line, extent.column, length, extent.endColumn);
}
