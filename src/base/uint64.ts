// Exact 64-bit values are kept as two signed halves, low first, and become BigInts only off the hot paths.

export const MAX_UINT64: bigint = 2n ** 64n - 1n;

export function uint64At(halves: Int32Array, low: number): bigint {
  return halves[low + 1] === 0 ? BigInt(halves[low] >>> 0) : joinHalves(halves[low], halves[low + 1]);
}

export function joinHalves(low: number, high: number): bigint {
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}

export function lowHalf(value: bigint): number {
  return Number(BigInt.asIntN(32, value));
}

export function highHalf(value: bigint): number {
  return Number(BigInt.asIntN(32, value >> 32n));
}

export function setUint64(halves: Int32Array, low: number, value: bigint): void {
  halves[low] = lowHalf(value);
  halves[low + 1] = highHalf(value);
}

export function greater(left: bigint, right: bigint): bigint {
  return compareUint64(left, right) > 0 ? left : right;
}

export function compareUint64(left: bigint, right: bigint): number {
  return left < right ? -1 : left > right ? 1 : 0;
}
