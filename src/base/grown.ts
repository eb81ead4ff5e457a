const STEEP_GROWTH_BYTES = 1 << 23;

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
  const longer = new Kind(Math.max(length, array.length * (array.byteLength < STEEP_GROWTH_BYTES ? 8 : 2)));
  longer.set(array);
  return longer;
}
