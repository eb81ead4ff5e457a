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

/** The place of a value in an ordered list, or -1. */
export function placeOf(ordered: ArrayLike<number>, value: number): number {
  const place = firstAtLeast(ordered, value);
  return ordered[place] === value ? place : -1;
}
