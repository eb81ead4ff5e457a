import { firstAtLeast, lastAtMost } from "./search.js";

/** Its end is not part of it. */
export interface AddressRange {
  start: number;
  end: number;
}

/** Finds the range that holds an address. Where ranges overlap, the last in the list wins. */
export class RangeMap<Range extends AddressRange> {
  private readonly bounds: Float64Array;
  /** For the stretch from each bound to the next, the place of its range plus one. */
  private readonly owners: Int32Array;

  /** Addresses are mostly asked for in order. */
  private recent = 0;

  constructor(readonly ranges: Range[]) {
    const bounds = new Float64Array(2 * ranges.length);
    for (let index = 0; index < ranges.length; index++) {
      bounds[2 * index] = ranges[index].start;
      bounds[2 * index + 1] = ranges[index].end;
    }
    bounds.sort();
    const owners = new Int32Array(bounds.length);
    for (let index = 0; index < ranges.length; index++) {
      const { start, end } = ranges[index];
      for (let at = firstAtLeast(bounds, start); bounds[at] < end; at++) owners[at] = index + 1;
    }
    this.bounds = bounds;
    this.owners = owners;
  }

  at(address: number): Range | undefined {
    const { bounds, owners } = this;
    if (!(address >= bounds[this.recent] && address < bounds[this.recent + 1])) {
      const stretch = lastAtMost(bounds, address);
      if (stretch < 0) return undefined;
      this.recent = stretch;
    }
    return owners[this.recent] === 0 ? undefined : this.ranges[owners[this.recent] - 1];
  }
}

/** In hexadecimal, without `0x`. A negative address is one at the top of 64 bits. */
export function hexadecimal(address: number): string {
  return address < 0 ? BigInt.asUintN(64, BigInt(address)).toString(16) : address.toString(16);
}
