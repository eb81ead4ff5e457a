/** An array takes these lengths in turn, and doubles after the last. */
const LENGTHS = [1 << 6, 1 << 10, 1 << 14, 1 << 17, 1 << 20];

/**
 * Growing arrays start this short, so that their first growth comes before V8 optimises the code that
 * uses them. A field that changes for the first time afterwards makes it throw that code away.
 */
export const FIRST_LENGTH = 4;

/**
 * A longer copy of an array, with room for at least `length` items. Memory costs time only once it is
 * touched, so growing steeply saves copies and wastes nothing.
 */
export function grown<T extends Uint8Array | Int32Array | Float64Array>(array: T, length: number): T {
  const Kind = array.constructor as new (length: number) => T;
  const needed = Math.max(length, array.length + 1);
  const longer = new Kind(LENGTHS.find((step) => step >= needed) ?? Math.max(needed, array.length * 2));
  longer.set(array);
  return longer;
}
