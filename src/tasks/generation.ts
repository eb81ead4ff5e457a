import { addressProfileOf, frameUnsettledIn } from "../analysis/sampling/address-profile.js";
import { densityOf, ENOUGH_DENSITY } from "../analysis/sampling/density.js";
import { RUNS_PER_SAMPLE } from "../analysis/sampling/estimate.js";
import { GENERATION, type GenerationSettings, Generator } from "../analysis/sampling/generate.js";
import { SampleCounter } from "../analysis/sampling/sample-counter.js";
import { ArcwiseError, type Diagnostic, warning } from "../base/diagnostics.js";
import { textLines } from "../base/text-file.js";
import { readUnsymbolized } from "../formats/sampleprof/unsymbolized.js";
import { tuneEngineFor } from "../host/engine-tuning.js";
import type { AddressProfile } from "../model/run-counts.js";
import { HOT_CUTOFF, type SampleProfile } from "../model/sample-profile.js";
import type { Attribution } from "../report/profile/result.js";
import { attributionOf } from "./attribution.js";
import type { SampledProgram } from "./sampled-program.js";
import { reading } from "./tool-console.js";

export interface JobSettings extends GenerationSettings {
  /** Count by context if the samples have both kinds of stack. */
  keepsContexts: boolean;
  /** Leave out a sample whose call stack cannot be trusted, even if contexts are not kept. */
  checksStacks: boolean;
  usesBranches: boolean;
  leastDensity: number;
  densityCutoff: number;
}

const JOB: JobSettings = {
  ...GENERATION,
  keepsContexts: true,
  checksStacks: true,
  usesBranches: true,
  leastDensity: ENOUGH_DENSITY,
  densityCutoff: HOT_CUTOFF,
};

/** A plain sample tells of one instruction, and a branch stack of hundreds. This many make a fair profile. */
const ENOUGH_PLAIN_SAMPLES = 5000;

/** The steps from one program's samples to its compiler's profile. */
export class Generation {
  readonly settings: JobSettings;
  private readonly generator: Generator;
  private readonly isFrameUnsettled: (place: number) => boolean;
  private attribution: Attribution | undefined;

  /** A setting that is undefined has its default. */
  constructor(
    readonly sampled: SampledProgram,
    settings: Partial<JobSettings> = {},
  ) {
    this.settings = {
      ...JOB,
      ...Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined)),
    };
    tuneEngineFor(sampled.program.debugFile.contents.size, 1);
    this.generator = new Generator(sampled.source, this.settings);
    this.isFrameUnsettled = frameUnsettledIn(sampled.source);
  }

  newCounter(): SampleCounter {
    const { locator, source } = this.sampled;
    const { keepsContexts, checksStacks, usesBranches } = this.settings;
    const isFrameUnsettled =
      keepsContexts || checksStacks ? (place: number) => this.inBinary(() => this.isFrameUnsettled(place)) : undefined;
    return new SampleCounter(locator, source.code, { keepsContexts, usesBranches, isFrameUnsettled });
  }

  /** Throws an ArcwiseError unless the samples are of this program. */
  countsOf(
    counter: SampleCounter,
    recording: Parameters<typeof attributionOf>[3],
  ): { counts: AddressProfile; attribution: Attribution } {
    return this.inBinary(() => {
      const counts = addressProfileOf(counter, this.sampled.source, this.generator.usesProbes, this.settings);
      this.attribution = attributionOf(counter, counts, this.sampled, recording);
      return { counts, attribution: this.attribution };
    });
  }

  /** `base` is what the file's addresses count from. */
  countsIn(bytes: Buffer, base: number): AddressProfile {
    const { origin, size } = this.sampled.source.code;
    return readUnsymbolized(textLines(bytes), { origin, size, base });
  }

  /** Throws an ArcwiseError if it would be empty. */
  profileOf(input: AddressProfile | SampleProfile): SampleProfile {
    const { generator, sampled } = this;
    const profile = this.inBinary(() => ("contexts" in input ? generator.generate(input) : generator.refine(input)));
    profile.traits.isFlowSensitive ||= sampled.isFlowSensitive;
    if (![...profile.functions.values()].some(({ total }) => total > 0n))
      throw new ArcwiseError(
        "failed",
        `${sampled.program.path}: the profile would be empty: no count falls on a line of its source. Check that it is the program that ran, and record a longer run.`,
      );
    return profile;
  }

  listSymbolsIn(profile: SampleProfile): void {
    for (const { name } of this.inBinary(() => this.sampled.source.allFunctions())) profile.symbols.add(name);
  }

  densityOf(profile: SampleProfile): number {
    return (
      densityOf(profile, this.settings.densityCutoff) / (this.attribution?.hasBranches === false ? RUNS_PER_SAMPLE : 1)
    );
  }

  adviceOn(profile: SampleProfile): Diagnostic[] {
    const { attribution } = this;
    const lack =
      attribution?.hasBranches === false
        ? ENOUGH_PLAIN_SAMPLES / attribution.attributed
        : this.settings.leastDensity / this.densityOf(profile);
    if (!(lack > 1 && Number.isFinite(lack))) return [];
    const message = `The build would likely be better with ${lack.toFixed(1)} times as many samples. Record for longer, or more often.`;
    return [warning("few-samples", this.sampled.program.path, message)];
  }

  /** The program is read as the work goes, so any step can find it damaged. */
  private inBinary<Result>(work: () => Result): Result {
    return reading(this.sampled.program.path, work);
  }
}
