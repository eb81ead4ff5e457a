import { entryIn } from "../base/maps.js";
import { keyOfText } from "../base/md5.js";
import { compareText } from "../base/text.js";
import { compareUint64, greater } from "../base/uint64.js";
import {
  ATTRIBUTE,
  type Caller,
  compareLocations,
  FunctionSamples,
  locationText,
  type MergeFault,
} from "./function-samples.js";
import { DEFAULT_CUTOFFS, type Percentile, percentilesOf } from "./percentiles.js";

export interface SampleTraits {
  /** A function has an entry for each chain of calls that led to it. */
  isContextSensitive: boolean;
  /** Locations are pseudo probes, not lines. */
  hasProbes: boolean;
  /** Each inlined function says whether the compiler should inline it. */
  isPreInlined: boolean;
  /** Discriminators are those of `-enable-fs-discriminator`. */
  isFlowSensitive: boolean;
  /** A function that is absent is not known to be cold. */
  isPartial: boolean;
}

/** What Clang's `-fprofile-sample-use` and GCC's `-fauto-profile` read. */
export class SampleProfile {
  /** By their contexts. */
  readonly functions: Map<string, FunctionSamples> = new Map();
  /** Every function of the profiled program, which tells a cold function from a new one. */
  readonly symbols: Set<string> = new Set();
  readonly traits: SampleTraits;

  constructor(traits: Partial<SampleTraits> = {}) {
    this.traits = {
      isContextSensitive: false,
      hasProbes: false,
      isPreInlined: false,
      isFlowSensitive: false,
      isPartial: false,
      ...traits,
    };
  }

  functionOf(name: string, callers: Caller[] = []): FunctionSamples {
    return entryIn(this.functions, contextOf(name, callers), () => new FunctionSamples(name, callers));
  }

  /** Adds the counts under the given context, or their own. */
  add(
    samples: FunctionSamples,
    weight = 1n,
    rename?: (name: string) => string,
    callers: Caller[] = samples.callers,
  ): MergeFault | undefined {
    const known = this.functions.size;
    const own = rename
      ? this.functionOf(
          rename(samples.name),
          callers.map(({ name, location }) => ({ name: rename(name), location })),
        )
      : this.functionOf(samples.name, callers);
    if (this.functions.size > known && callers === samples.callers) own.attributes = samples.attributes;
    return own.add(samples, weight, rename);
  }

  keepOnly(isWanted: (samples: FunctionSamples, context: string) => boolean): void {
    for (const [context, samples] of this.functions) if (!isWanted(samples, context)) this.functions.delete(context);
  }

  hottestFirst(): FunctionSamples[] {
    return [...this.functions.values()].sort(
      (left, right) => compareUint64(right.total, left.total) || compareContexts(left, right),
    );
  }

  /** Of its functions, their callers, and all that they inline or call. */
  names(): Set<string> {
    const names = new Set<string>();
    for (const outer of this.functions.values()) {
      for (const { name } of outer.callers) names.add(name);
      outer.visit(({ name, lines }) => {
        names.add(name);
        for (const { targets } of lines.values()) if (targets) for (const target of targets.keys()) names.add(target);
      });
    }
    return names;
  }

  withoutContexts(): SampleProfile {
    if (!this.traits.isContextSensitive) return this;
    const merged = new SampleProfile({ ...this.traits, isContextSensitive: false });
    for (const samples of this.functions.values()) merged.add(samples, 1n, undefined, []);
    return merged;
  }
}

/** Such as `main:3 @ parse:2.1 @ next`. */
export function contextOf(name: string, callers: Caller[]): string {
  let text = "";
  for (const caller of callers) text += `${caller.name}:${locationText(caller.location)} @ `;
  return text + name;
}

export function compareContexts(left: FunctionSamples, right: FunctionSamples): number {
  for (let depth = 0; depth <= Math.min(left.callers.length, right.callers.length); depth++) {
    const [one, other] = [left.callers[depth], right.callers[depth]];
    const order =
      compareText(one?.name ?? left.name, other?.name ?? right.name) ||
      compareLocations(one?.location ?? 0, other?.location ?? 0);
    if (order !== 0) return order;
  }
  return left.callers.length - right.callers.length;
}

// A profile may know a function only by the MD5 of its name. That stands behind a zero, which no name can hold.

export function nameOfKey(key: bigint): string {
  return `\0${key.toString().padStart(20, "0")}`;
}

export function isKey(name: string): boolean {
  return name.charCodeAt(0) === 0;
}

export function keyOf(name: string): bigint {
  return isKey(name) ? BigInt(name.slice(1)) : keyOfText(name);
}

/** A name or a context, with each key in decimal. */
export function spelled(text: string): string {
  return text.includes("\0") ? text.replace(/\0(0{0,19})/g, "") : text;
}

export interface SampleSummary {
  functions: number;
  lines: number;
  total: bigint;
  mostOnLine: bigint;
  mostEntered: bigint;
  percentiles: Percentile[];
}

export function summaryOf(profile: SampleProfile): SampleSummary {
  const summary = { functions: 0, lines: 0, total: 0n, mostOnLine: 0n, mostEntered: 0n };
  const counts: bigint[] = [];
  const addLines = ({ lines, inlined }: FunctionSamples): void => {
    summary.lines += lines.size;
    for (const { count } of lines.values()) if (count > 0n) counts.push(count);
    for (const callees of inlined.values())
      for (const callee of callees.values()) if (!(callee.attributes & ATTRIBUTE.isCopiedToBase)) addLines(callee);
  };
  for (const samples of profile.withoutContexts().functions.values()) {
    summary.functions++;
    summary.mostEntered = greater(summary.mostEntered, samples.head);
    addLines(samples);
  }
  summary.total = BigInt.asUintN(
    64,
    counts.reduce((sum, count) => sum + count, 0n),
  );
  summary.mostOnLine = counts.reduce(greater, 0n);
  return { ...summary, percentiles: percentilesOf(counts, summary.total, DEFAULT_CUTOFFS) };
}

/** LLVM calls hot the lines that make up the first share of all counts, and cold those beyond the second. */
export const HOT_CUTOFF = 990_000;
export const COLD_CUTOFF = 999_999;

export function leastCountAt(percentiles: Percentile[], cutoff: number): bigint {
  return percentiles.find((percentile) => percentile.cutoff >= cutoff)?.leastCount ?? 0n;
}
