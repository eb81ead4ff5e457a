import { entryIn, once } from "../../base/maps.js";
import { hasPseudoProbes, type PseudoProbes } from "../../binary/pseudo-probes.js";
import { type FunctionSamples, type Location, saturated } from "../../model/function-samples.js";
import { DEFAULT_CUTOFFS, type Percentile, percentilesOf } from "../../model/percentiles.js";
import { nested, reduceColdContexts } from "../../model/profile-layouts.js";
import type { AddressProfile } from "../../model/run-counts.js";
import { COLD_CUTOFF, HOT_CUTOFF, leastCountAt, type SampleProfile, summaryOf } from "../../model/sample-profile.js";
import { lineTreeOf } from "./context-lines.js";
import { ContextOrder } from "./context-order.js";
import { ProbeTree } from "./context-probes.js";
import { type Context, profileOf, treeOf } from "./context-tree.js";
import { InlinedSizes } from "./inlined-sizes.js";
import { lineProfileOf, probeProfileOf } from "./nested-profile.js";
import { INLINING_LIMITS, type InliningLimits, PreInliner } from "./pre-inliner.js";
import { probesOf, profiledFunctions } from "./profile-source.js";
import type { ContextLimits } from "./recursion.js";
import type { SourceCode, SourceFunction } from "./source-code.js";
import { TailCalls } from "./tail-calls.js";

/** Every unit has its own of these, under one name, so their counts cannot be told apart. */
const AMBIGUOUS_NAMES = /^(__cxx_global_var_init|__tls_init)/;

export interface GenerationSettings extends ContextLimits, InliningLimits {
  /** Go by lines even if the program has pseudo probes. */
  ignoresProbes: boolean;
  /** Give every function of the program counts of 0, not just those that ran. */
  zeroesAll: boolean;
  /** Make each total the sum of its lines, not of its instructions. */
  sumsLines: boolean;
  /** The most tail calls in a row that are put back. */
  longestTailCalls: number;
  preInlines: boolean;
  /** The pre-inliner measures in bytes. Otherwise it counts lines. */
  measuresCode: boolean;
  /** The default is to merge them unless the pre-inliner has. */
  mergesCold: boolean | undefined;
  coldFrames: number;
  dropsCold: boolean;
  /** In millionths of all counts. A count that is given overrules its cut-off. */
  hotCutoff: number;
  coldCutoff: number;
  hotCount: bigint | undefined;
  coldCount: bigint | undefined;
  nests: boolean;
}

/** As llvm-profgen has them. */
export const GENERATION: GenerationSettings = {
  ...INLINING_LIMITS,
  longestCycle: Number.POSITIVE_INFINITY,
  deepest: Number.POSITIVE_INFINITY,
  ignoresProbes: false,
  zeroesAll: false,
  sumsLines: false,
  longestTailCalls: Number.POSITIVE_INFINITY,
  preInlines: true,
  measuresCode: true,
  mergesCold: undefined,
  coldFrames: 1,
  dropsCold: false,
  hotCutoff: HOT_CUTOFF,
  coldCutoff: COLD_CUTOFF,
  hotCount: undefined,
  coldCount: undefined,
  nests: true,
};

/** Turns the counts of one program into the profile that its compiler reads. */
export class Generator {
  readonly usesProbes: boolean;

  constructor(
    private readonly source: SourceCode,
    private readonly settings: GenerationSettings,
  ) {
    this.usesProbes = !settings.ignoresProbes && hasPseudoProbes(source.program.elf);
  }

  generate({ contexts, isContextSensitive, isEstimated }: AddressProfile): SampleProfile {
    const { source, settings } = this;
    const functions = once(() => profiledFunctions(contexts, source));
    const probes = this.usesProbes ? probesOf(functions(), source) : undefined;
    if (!isContextSensitive) {
      const zeroed = settings.zeroesAll ? source.allFunctions() : undefined;
      const profile = probes
        ? probeProfileOf(contexts[0], source, probes, zeroed)
        : lineProfileOf(contexts[0], source, isEstimated, zeroed);
      for (const samples of profile.functions.values()) {
        coverCalls(samples);
        if (settings.sumsLines) sumLines(samples);
      }
      return this.trimmed(profile);
    }
    const root = probes ? this.probeTreeOf(contexts, probes) : lineTreeOf(contexts, source);
    // As in llvm-profgen, the counts of probes are left as they are.
    for (const { samples } of probes ? [] : root.descendants()) {
      if (samples && settings.sumsLines) sumLines(samples);
      if (samples) coverCalls(samples);
    }
    return this.reduced(root, this.usesProbes, functions, probes);
  }

  /** Takes a profile that exists through the last steps. */
  refine(profile: SampleProfile): SampleProfile {
    if (!profile.traits.isContextSensitive) return this.trimmed(profile);
    const names = profile.names();
    const functions = once(() => this.source.allFunctions().filter(({ name }) => names.has(name)));
    return this.reduced(
      treeOf(profile),
      profile.traits.hasProbes,
      functions,
      this.usesProbes ? probesOf(functions(), this.source) : undefined,
    );
  }

  private probeTreeOf(contexts: AddressProfile["contexts"], probes: PseudoProbes): Context {
    const { source, settings } = this;
    const tailCalls =
      settings.longestTailCalls > 0 ? new TailCalls(contexts, source, settings.longestTailCalls) : undefined;
    const tree = new ProbeTree(source, probes, tailCalls, settings);
    for (const counts of contexts) tree.add(counts);
    return tree.root;
  }

  private trimmed(profile: SampleProfile): SampleProfile {
    const { dropsCold, coldCount, coldCutoff } = this.settings;
    const least = dropsCold ? (coldCount ?? leastCountAt(summaryOf(profile).percentiles, coldCutoff)) : 0n;
    profile.keepOnly(({ total }) => total >= least);
    return withoutAmbiguous(profile);
  }

  private reduced(
    root: Context,
    hasProbes: boolean,
    functions: () => Iterable<SourceFunction>,
    probes: PseudoProbes | undefined,
  ): SampleProfile {
    const { settings } = this;
    const { preInlines, dropsCold, mergesCold = !preInlines } = settings;
    const percentiles = percentilesIn(root);
    if (preInlines) {
      const order = new ContextOrder();
      const sizes = settings.measuresCode ? new InlinedSizes(functions(), this.source, probes, order) : undefined;
      const sizeOf = (context: Context): number => sizes?.of(context) ?? context.counted().lines.size;
      new PreInliner(
        root,
        percentiles,
        sizeOf,
        order,
        settings,
        settings.coldCount ?? leastCountAt(percentiles, settings.coldCutoff),
      ).run();
    }
    const profile = profileOf(root, { hasProbes, isPreInlined: preInlines });
    reduceColdContexts(profile, {
      threshold: settings.hotCount ?? leastCountAt(percentiles, settings.hotCutoff),
      keptFrames: mergesCold ? settings.coldFrames : undefined,
      drop: dropsCold ? (preInlines ? "base" : "all") : "none",
    });
    return withoutAmbiguous(settings.nests ? nested(profile) : profile);
  }
}

/** Of the functions' counts over all their contexts, which is how the compiler judges hotness. */
function percentilesIn(root: Context): Percentile[] {
  const sums = new Map<string, Map<Location, bigint>>();
  for (const { samples, name } of root.descendants()) {
    const own = entryIn(sums, name, () => new Map());
    samples?.lines.forEach(({ count }, location) => {
      if (count > 0n) own.set(location, (own.get(location) ?? 0n) + count);
    });
  }
  const counts = [...sums.values()].flatMap((own) => [...own.values()]).map(saturated);
  return percentilesOf(
    counts,
    counts.reduce((sum, count) => sum + count, 0n),
    DEFAULT_CUTOFFS,
  );
}

/** A line ran at least as often as it made calls. The newest branch of a sample has no range that would show it. */
function coverCalls({ lines }: FunctionSamples): void {
  for (const line of lines.values()) {
    let calls = 0n;
    if (line.targets) for (const count of line.targets.values()) calls += count;
    if (calls > line.count) line.count = calls;
  }
}

function sumLines(samples: FunctionSamples): bigint {
  samples.total = 0n;
  for (const { count } of samples.lines.values()) samples.total += count;
  for (const [, callee] of samples.orderedInlined()) samples.total += sumLines(callee);
  return samples.total;
}

function withoutAmbiguous(profile: SampleProfile): SampleProfile {
  profile.keepOnly(({ name }) => !AMBIGUOUS_NAMES.test(name));
  for (const samples of profile.functions.values())
    samples.visit(({ inlined }) => {
      for (const callees of inlined.values())
        for (const name of callees.keys()) if (AMBIGUOUS_NAMES.test(name)) callees.delete(name);
    });
  return profile;
}
