import type { RecordTable } from "./records.js";

/** A stretch that lies in one piece both in a part and in the sum. */
export interface Stretch {
  from: number;
  to: number;
  length: number;
}

/** Where one table's records go in a sum of profiles. Mostly they keep their order, so all their counters are one stretch. */
export class Placement {
  readonly counters: Stretch[] = [];
  readonly bitmaps: Stretch[] = [];
  /** Whether each record has the sizes of the one that it is added to. */
  readonly fits: boolean = true;

  /** `places` gives the record in `total` for each in `table`. */
  constructor(
    readonly places: Int32Array,
    table: RecordTable,
    total: RecordTable,
  ) {
    for (let record = 0; record < table.length; record++) {
      const own = places[record];
      const count = table.counterCount[record];
      const length = table.bitmapLength[record];
      if (count !== total.counterCount[own] || length !== total.bitmapLength[own]) this.fits = false;
      extend(this.counters, table.firstCounter[record], total.firstCounter[own], count);
      if (length > 0) extend(this.bitmaps, table.bitmapStart[record], total.bitmapStart[own], length);
    }
  }
}

function extend(stretches: Stretch[], from: number, to: number, length: number): void {
  const last = stretches.length > 0 ? stretches[stretches.length - 1] : undefined;
  if (last && last.from + last.length === from && last.to + last.length === to) last.length += length;
  else stretches.push({ from, to, length });
}
