import { fixed } from "../../base/printf.js";
import type { SymbolNames } from "../../formats/instrprof/names.js";
import type { ValueCount } from "../../formats/instrprof/value-profile.js";

/** Lists the sites of one kind of value, and keeps a tally of them. */
export class ValueListing {
  /** By number of values: how many sites had that many. */
  private readonly histogram: number[] = [];

  /** Without `names`, the values are plain numbers. */
  sites(sites: ValueCount[][], names?: SymbolNames): string {
    const rows = sites.flatMap((site, index) => {
      this.histogram[site.length] = (this.histogram[site.length] ?? 0) + 1;
      const sum = BigInt.asUintN(
        64,
        site.reduce((total, { count }) => total + count, 0n),
      );
      return site.map(({ value, count }) => {
        const label = names ? (names.textOf(value) ?? "") : String(value).padStart(4);
        const share = fixed((Number(count) * 100) / (Number(sum) || 1), 2);
        const signed = String(BigInt.asIntN(64, count));
        return `\t[ ${String(index).padStart(2)}, ${label}, ${signed.padStart(10)} ] (${share}%)\n`;
      });
    });
    return rows.join("");
  }

  statistics(subject: string): string {
    const total = (weightOf: (values: number) => number): number =>
      this.histogram.reduce((sum, sites, values) => sum + sites * weightOf(values), 0);
    return [
      `Statistics for ${subject} profile:\n`,
      `  Total number of sites: ${total(() => 1)}\n`,
      `  Total number of sites with values: ${total(Math.sign)}\n`,
      `  Total number of profiled values: ${total((values) => values)}\n`,
      "  Value sites histogram:\n\tNumTargets, SiteCount\n",
      ...this.histogram.flatMap((sites, values) => (values > 0 ? `\t${values}, ${sites}\n` : [])),
    ].join("");
  }
}
