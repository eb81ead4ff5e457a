/** The first place in an ordered list whose value is not below `value`, or the list's length. */
export function firstAtLeast(ordered: ArrayLike<number>, value: number): number {
  let low = 0;
  for (let high = ordered.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (ordered[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The last place in an ordered list whose value is not above `value`, or the place before `from`. */
export function lastAtMost(ordered: ArrayLike<number>, value: number, from = 0, to: number = ordered.length): number {
  let low = from;
  for (let high = to; low < high; ) {
    const middle = (low + high) >>> 1;
    if (ordered[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The place of a value in an ordered list, or -1. */
export function placeOf(ordered: ArrayLike<number>, value: number): number {
  const place = firstAtLeast(ordered, value);
  return ordered[place] === value ? place : -1;
}
