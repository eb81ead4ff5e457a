import { uint64At } from "../../base/uint64.js";
import { type Percentile, percentilesOf } from "../../model/percentiles.js";
import { pseudoCountOf, type Records } from "./records.js";

/** How a profile's counts are spread. Sums wrap round at 64 bits, as the compiler's do. */
export class ProfileSummary {
  functions = 0;
  blocks = 0;
  total = 0n;
  /** Of the functions' first counters, and of all the others. */
  mostAtEntry = 0n;
  mostWithin = 0n;
  private readonly counts: bigint[] = [];

  add(records: Records, record: number): void {
    if (pseudoCountOf(records, record)) return;
    const { counters, table } = records;
    const first = 2 * table.firstCounter[record];
    this.functions++;
    this.blocks += table.counterCount[record];
    for (let low = first; low < first + 2 * table.counterCount[record]; low += 2) {
      if ((counters[low] | counters[low + 1]) === 0) continue;
      const count = uint64At(counters, low);
      this.counts.push(count);
      this.total = BigInt.asUintN(64, this.total + count);
      if (low === first && count > this.mostAtEntry) this.mostAtEntry = count;
      if (low !== first && count > this.mostWithin) this.mostWithin = count;
    }
  }

  percentiles(cutoffs: readonly number[]): Percentile[] {
    return percentilesOf(this.counts, this.total, cutoffs);
  }
}
