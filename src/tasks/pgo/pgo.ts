import type { Timing } from "../../analysis/paired-timing.js";
import { ArcwiseError, usageError, warning } from "../../base/diagnostics.js";
import { shownPath } from "../../base/paths.js";
import { formatPercent } from "../../base/percent.js";
import { writeOutput } from "../../host/output.js";
import type { PgoResult } from "../../report/pgo/result.js";
import { presented } from "../input-diagnostics.js";
import type { Products } from "./build-tree.js";
import { type Build, Builder, type Steps } from "./builder.js";
import { pgoCollect } from "./collect.js";
import { layOut } from "./layout.js";
import type { PgoOptions } from "./options.js";
import { relinkInOrder } from "./ordering.js";
import { planOf, profilingSteps } from "./plan.js";
import { benchCommand, checkFlags, matchedShare, timeAgainst, weightsIn } from "./proof.js";
import { type StoredProfile, storedProfileAt } from "./stored-profile.js";
import { checkPerf, train, unitsOf } from "./training.js";

const POOR_MATCH = 0.8;
const MOST_HOT_NAMES = 2000;

/**
 * Builds a program for profiling, trains it, builds it again with the profile, and times that against the plain build.
 *
 * @throws {ArcwiseError} if a command fails, no profile is written, the flags differ, or the compiler takes none of the profile.
 */
export async function pgo(options: PgoOptions): Promise<PgoResult> {
  checkOptions(options);
  const { mode, stored, compilers } = planOf(options);
  if (mode === "sample" && !stored) checkPerf();
  const result = await Builder.lend(options, mode, (builder) => {
    builder.compilers = compilers ?? builder.compilers;
    return new Job(builder, options).run(stored);
  });
  if (options.json !== undefined)
    writeOutput(options.json, (out) => out.text(`${JSON.stringify(result, undefined, 2)}\n`));
  return result;
}

function checkOptions({ build, train, use, bench, pairs, minGain, minMatch, layout }: PgoOptions): void {
  if (!build) throw usageError("give the command that builds the program, as in --build make.");
  if (!train === (use === undefined))
    throw usageError(
      "give either --train, a command that runs the program on typical input, or --use, a stored profile.",
    );
  if (!train && !bench && (layout || (pairs ?? minGain) !== undefined))
    throw usageError("--layout, --pairs and --min-gain need --bench, the command to time.");
  if (pairs !== undefined && !(Number.isInteger(pairs) && pairs >= 2))
    throw usageError("--pairs takes a whole number, 2 or more.");
  for (const percent of [minGain, minMatch])
    if (percent !== undefined && !(Math.abs(percent) <= 100))
      throw usageError("--min-gain and --min-match take a percentage, up to 100.");
}

class Job {
  private readonly bench: string | undefined;
  private readonly common: Steps;

  constructor(
    private readonly builder: Builder,
    private readonly options: PgoOptions,
  ) {
    this.bench = options.bench ?? options.train;
    this.common = { ordersFunctions: options.order };
  }

  async run(given: StoredProfile | undefined): Promise<PgoResult> {
    const { builder, bench, options } = this;
    const plain = bench === undefined ? undefined : await this.buildPlain();
    let optimised: Awaited<ReturnType<Job["optimise"]>>;
    try {
      optimised = await this.optimise(given ?? (await this.makeProfile(plain?.build)));
    } catch (error) {
      // An instrumented program that looks up to date might be shipped.
      builder.tree.remove();
      if (plain) builder.tree.putInPlace(plain.products);
      throw error;
    }
    const { build, products, ...facts } = optimised;
    const timeOf = (base: Products, baseName: string, own: Products): Promise<Timing> => {
      builder.commands.announce(`Timing against the ${baseName} build`);
      return timeAgainst(builder, bench ?? "", { base, baseName, own, ownName: "final" }, options.pairs);
    };
    if (options.layout) builder.commands.announce("Counting, and laying the code out again");
    const laidOut = options.layout ? await layOut(builder, products, options.train ?? bench ?? "", {}) : undefined;
    const layout = laidOut && {
      programs: laidOut.programs,
      timing: await timeOf(products, "optimised", laidOut.products),
    };
    const timing = plain && (await timeOf(plain.products, "plain", laidOut?.products ?? products));
    return {
      formatVersion: 1,
      compiler: build.compiler,
      compilerVersion: build.version,
      mode: builder.mode,
      profile: options.use ?? shownPath(process.cwd(), builder.store.profile),
      sources: unitsOf(build).length,
      ...facts,
      ...(layout && { layout }),
      ...(timing && { timing }),
      gates: gatesOf(options, facts.matched, timing),
      diagnostics: await presented(builder.diagnostics, process.cwd()),
    };
  }

  /** To be sampled, it gets debug information, which changes no code. */
  private async buildPlain(): Promise<{ build: Build; products: Products }> {
    this.builder.commands.announce("Building the plain program");
    const build = await this.builder.build("the plain build", {});
    return { build, products: await this.tryOut("plain", build, {}) };
  }

  /** The benchmark's first run fills caches and builds what it needs, so it is not timed. */
  private async tryOut(name: string, build: Build, steps: Steps): Promise<Products> {
    const { builder, bench, options } = this;
    if (bench === undefined) return new Map();
    const command = benchCommand(bench, name);
    const { compilations } = await builder.run(
      options.bench ? command : { ...command, name: `the training of the ${name} build` },
      steps,
    );
    if (steps.use) build.compilations.push(...compilations);
    return builder.tree.keep(name, builder.tree.programsSince(build.start));
  }

  private async makeProfile(plain: Build | undefined): Promise<StoredProfile> {
    const { store, mode } = this.builder;
    if (mode === "sample" && plain) await this.trainAndCollect(plain, {}, [store.raw]);
    else await this.profileOnce(undefined);
    if (mode === "cs") await this.profileOnce(storedProfileAt(store.profile));
    return storedProfileAt(store.profile);
  }

  private async profileOnce(first: StoredProfile | undefined): Promise<void> {
    const { builder } = this;
    const { store } = builder;
    const steps = { ...this.common, ...profilingSteps(builder.mode, store, first) };
    builder.commands.announce(first ? "Building for profiling again, after inlining" : "Building for profiling");
    const build = await builder.build("the profiling build", steps);
    await this.trainAndCollect(build, steps, first ? [store.raw, store.profile] : [store.raw]);
  }

  private async trainAndCollect(build: Build, steps: Steps, inputs: string[]): Promise<void> {
    const { builder, options } = this;
    builder.commands.announce("Training");
    await train(builder, options.train ?? "", build, steps);
    const shown = inputs.map((input) => shownPath(process.cwd(), input));
    builder.diagnostics.push(...(await pgoCollect({ inputs: shown, dir: options.dir })).diagnostics);
  }

  private async optimise(
    profile: StoredProfile,
  ): Promise<{ build: Build; products: Products } & Pick<PgoResult, "matched" | "orders">> {
    const { builder, options } = this;
    const name = shownPath(process.cwd(), profile.path);
    const weights = weightsIn(profile);
    if (weights.size === 0)
      throw new ArcwiseError("failed", `${name}: all its counts are zero. Train on input that makes the program work.`);
    const hotNames = builder.store.pathOf("builds", "hot-names");
    writeOutput(hotNames, (out) => out.text([...weights.keys()].slice(0, MOST_HOT_NAMES).join("\n")));
    const relocates = profile.kind === "gcc-counts" && options.use !== undefined;
    const steps: Steps = { ...this.common, use: profile.path, relocates, hotNames, keepsRelocations: options.layout };
    builder.commands.announce("Building with the profile");
    const build = await builder.build("the optimised build", steps);
    checkFlags(profile.manifest?.units ?? [], unitsOf(build));
    if (options.order) builder.commands.announce("Linking with the hot functions together");
    const orders = options.order
      ? await relinkInOrder(builder, build, options.use ?? builder.store.profile, steps)
      : [];
    const products = await this.tryOut("optimised", build, steps);
    const matched = matchedShare(weights, build.compilations);
    const remedy = "Its sources, their paths or the compiler are not those that were profiled: train again";
    if (matched === 0)
      throw new ArcwiseError(
        "failed",
        `${name}: the compiler matched nothing to this profile. ${remedy}.`,
        builder.diagnostics,
      );
    if (matched < POOR_MATCH)
      builder.diagnostics.push(
        warning("poor-match", profile.path, `The compiler matched only ${formatPercent(matched, 1)} of it. ${remedy}.`),
      );
    return { build, products, matched, orders };
  }
}

function gatesOf({ minGain, minMatch }: PgoOptions, matched: number, timing: PgoResult["timing"]): PgoResult["gates"] {
  const gates: PgoResult["gates"] = [];
  if (minMatch !== undefined)
    gates.push({ name: "min-match", least: minMatch, actual: 100 * matched, passed: 100 * matched >= minMatch });
  if (minGain === undefined || !timing) return gates;
  const actual = 100 * (1 - timing.ratio);
  return [
    ...gates,
    { name: "min-gain", least: minGain, actual, passed: (timing.isWithinNoise ? 0 : actual) >= minGain },
  ];
}
