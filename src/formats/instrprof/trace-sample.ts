import { mix, mixAgain } from "../../base/hash.js";
import type { ProfilePart, Trace } from "./records.js";

/** An even sample of the traces of any number of runs. The same inputs give the same sample. */
export class TraceSample {
  readonly traces: Trace[] = [];
  seen = 0;

  constructor(
    private readonly size: number,
    private readonly longestTrace: number,
  ) {}

  add({ traces, tracesSeen, format }: ProfilePart, weight: bigint): void {
    const usable = traces.filter(({ functions }) => functions.length > 0 && this.longestTrace > 0);
    // In a part that is itself a sample, each trace stands for several.
    const total = tracesSeen > this.size ? Math.max(tracesSeen, usable.length) : usable.length;
    const before = this.seen;
    usable.forEach((trace, index) => {
      const seen = before + Math.round((total * (index + 1)) / usable.length);
      const draw = mixAgain(mix(0, seen), index) >>> 0;
      const place =
        this.traces.length < this.size ? this.traces.length : Math.floor((draw % seen) / (seen - this.seen));
      if (place < this.size)
        this.traces[place] = {
          weight: format === "raw" ? weight : trace.weight,
          functions: trace.functions.slice(0, this.longestTrace),
        };
      this.seen = seen;
    });
  }
}
