import { probesOf } from "../analysis/sampling/profile-source.js";
import { type Diagnostic, usageError } from "../base/diagnostics.js";
import { formatPercent } from "../base/percent.js";
import { fixed } from "../base/printf.js";
import { hexadecimal } from "../base/range-map.js";
import { encodeText, printable } from "../base/text.js";
import { hasPseudoProbes } from "../binary/pseudo-probes.js";
import { readSampleFile, writeSampleFile } from "../formats/sampleprof/sample-file.js";
import { writeUnsymbolized } from "../formats/sampleprof/unsymbolized.js";
import { readWhole } from "../host/files.js";
import { CUTOFF_SCALE } from "../model/percentiles.js";
import type { AddressProfile } from "../model/run-counts.js";
import type { SampleProfile } from "../model/sample-profile.js";
import { describeAttribution } from "../report/profile/attribution-text.js";
import { writeDisassembly } from "../report/profile/disassembly.js";
import { afdoVersionOf } from "./gcc-version.js";
import { Generation, type JobSettings } from "./generation.js";
import type { LlvmProfgenOptions } from "./profgen-options.js";
import { RecordingReader, withStreamedInput } from "./recordings.js";
import { programOf, SampledProgram } from "./sampled-program.js";
import { reading, refuseOverwriting, ToolConsole } from "./tool-console.js";

const PAGE_BYTES = 4096;

/** Does what `llvm-profgen` does, and also for samples that have no branch stacks. */
export async function llvmProfgen(options: LlvmProfgenOptions): Promise<void> {
  const { binary, output, format = "extbinary" } = options;
  const inputs = [options.perfdata, options.perfscript, options.unsymbolizedProfile, options.llvmSampleProfile].filter(
    (file) => file !== undefined,
  );
  if (!binary) throw usageError("the program that was sampled is needed. Name it with --binary.");
  if (!options.showDisassemblyOnly && inputs.length !== 1)
    throw usageError(
      "it takes one input. Name it with --perfdata, --perfscript, --unsymbolized-profile or --llvm-sample-profile.",
    );
  if (!options.showDisassemblyOnly && !output) throw usageError("an output is needed. Name it with -o.");
  if (options.skipSymbolization && options.llvmSampleProfile)
    throw usageError("--skip-symbolization needs addresses, which a sample profile lacks.");
  for (const cutoff of [
    options.profileDensityCutoffHot,
    options.profileSummaryCutoffHot,
    options.profileSummaryCutoffCold,
  ])
    if ((cutoff ?? 0) > CUTOFF_SCALE) throw usageError(`a cut-off is in millionths, so ${cutoff} is too large.`);
  refuseOverwriting(output, [binary, ...inputs]);
  const console = new ToolConsole(options);
  const sampled = new SampledProgram(programOf(options), { isForGcc: format === "gcc" });
  if (options.showDisassemblyOnly) return disassemble(sampled, options, console);
  for (const flag of idleFlagsIn(options)) console.warn(flag);
  const generation = new Generation(sampled, settingsOf(options));
  const segments = sampled.program.segments.filter(({ isCode }) => isCode || options.useFirstLoadableSegmentAsBase);
  const base = options.useOffset === false ? 0 : Math.floor((segments[0]?.address ?? 0) / PAGE_BYTES) * PAGE_BYTES;
  const input = await readInput(inputs[0], generation, base, options, console);
  if (options.skipSymbolization && "contexts" in input) {
    const { origin, size } = sampled.source.code;
    return console.write(output, (out) => writeUnsymbolized(out, input, { origin, size, base }));
  }
  const profile = generation.profileOf(input);
  if (options.populateProfileSymbolList && format === "extbinary") generation.listSymbolsIn(profile);
  console.warnOf(generation.adviceOn(profile));
  if (options.showDensity) {
    const [density, share] = [
      fixed(generation.densityOf(profile), 1),
      fixed(generation.settings.densityCutoff / 10_000, 2),
    ];
    console.sink(encodeText(`Functions with density >= ${density} account for ${share}% total sample counts.\n`));
  }
  const encoding =
    format === "gcc" ? { format, version: afdoVersionOf(sampled.program) } : { format, useMd5: options.useMd5 };
  console.write(output, (out) => writeSampleFile(out, profile, encoding));
}

async function readInput(
  file: string,
  generation: Generation,
  base: number,
  options: LlvmProfgenOptions,
  console: ToolConsole,
): Promise<AddressProfile | SampleProfile> {
  if (options.llvmSampleProfile) return reading(file, () => readSampleFile(readWhole(file)).profile);
  if (options.unsymbolizedProfile) return reading(file, () => generation.countsIn(readWhole(file), base));
  const reader = new RecordingReader(
    () => generation.newCounter(),
    { pid: options.pid, event: options.perfEvent },
    (_, { module, start }) => {
      if (options.showMmapEvents)
        console.sink(encodeText(`Mmap: Binary ${printable(module.path)} loaded at 0x${hexadecimal(start)}: \n`));
    },
  );
  await withStreamedInput(file, (input) => reader.read(input));
  const { event, collector } = reader.chosen(!options.leadingIpOnly);
  const diagnostics: Diagnostic[] = reader.diagnostics;
  const { counts, attribution } = generation.countsOf(collector, {
    event,
    hasMappings: reader.hasMappings,
    diagnostics,
  });
  console.warnOf(diagnostics);
  console.say(describeAttribution(attribution));
  if (options.showDetailedWarning) {
    const { elsewhere, samples, misfits, addresses } = collector;
    for (const [path, count] of elsewhere)
      console.warn(`${formatPercent(count, samples)} of the samples are in ${path || "no known file"}.`);
    if (misfits > 0) console.warn(`${misfits} of ${addresses} addresses do not fit the program's instructions.`);
  }
  return counts;
}

function disassemble({ source, program }: SampledProgram, options: LlvmProfgenOptions, console: ToolConsole): void {
  const showsProbes = options.showPseudoProbe && !options.useDwarfCorrelation && hasPseudoProbes(program.elf);
  reading(program.path, () =>
    console.write(undefined, (out) =>
      writeDisassembly(out, source, {
        functions: options.disassembleFunctions,
        showsLocations: options.showSourceLocations,
        showsProfileNames: options.showCanonicalFname,
        probes: showsProbes ? probesOf(source.allFunctions(), source) : undefined,
      }),
    ),
  );
}

function idleFlagsIn(options: LlvmProfgenOptions): string[] {
  const given = (flags: Record<string, unknown>, reason: string): string[] =>
    Object.entries(flags).flatMap(([name, value]) => (value ? `--${name} has no effect ${reason}.` : []));
  const { useMd5, populateProfileSymbolList, format = "extbinary" } = options;
  return [
    ...(format === "extbinary"
      ? []
      : given(
          { "use-md5": useMd5, "populate-profile-symbol-list": populateProfileSymbolList },
          "unless the format is extbinary",
        )),
    ...given(
      {
        "disassemble-functions": options.disassembleFunctions,
        "show-source-locations": options.showSourceLocations,
        "show-canonical-fname": options.showCanonicalFname,
        "show-pseudo-probe": options.showPseudoProbe,
      },
      "without --show-disassembly-only",
    ),
  ];
}

function settingsOf(options: LlvmProfgenOptions): Partial<JobSettings> {
  const limit = (value: number | undefined): number | undefined =>
    value !== undefined && value < 0 ? undefined : value;
  const exact = (count: number | undefined): bigint | undefined => (count === undefined ? undefined : BigInt(count));
  return {
    keepsContexts: !options.ignoreStackSamples && options.format !== "gcc",
    usesBranches: !options.leadingIpOnly,
    ignoresProbes: options.useDwarfCorrelation || options.format === "gcc",
    zeroesAll: options.fillZeroForAllFuncs,
    sumsLines: options.updateTotalSamples,
    dropsCold: options.trimColdProfile,
    longestCycle: limit(options.compressRecursion),
    deepest: limit(options.csprofMaxContextDepth),
    longestTailCalls: options.inferMissingFrames === false ? 0 : limit(options.maxSearchDepth),
    mergesCold: options.csprofMergeColdContext,
    coldFrames: options.csprofMaxColdContextDepth,
    nests: options.genCsNestedProfile,
    preInlines: options.csspgoPreinliner,
    measuresCode: options.useContextCostForPreinliner,
    replays: options.csspgoReplayPreinline,
    inlinedBonus: options.csspgoPreinlinerMultiplierForPreviousInlining,
    hotThreshold: options.sampleProfileHotInlineThreshold,
    coldThreshold: options.sampleProfileColdInlineThreshold,
    growth: options.sampleProfileInlineGrowthLimit,
    leastSize: options.sampleProfileInlineLimitMin,
    mostSize: options.sampleProfileInlineLimitMax,
    hotCutoff: options.profileSummaryCutoffHot,
    coldCutoff: options.profileSummaryCutoffCold,
    hotCount: exact(options.profileSummaryHotCount),
    coldCount: exact(options.profileSummaryColdCount),
    leastDensity: options.profileDensityThreshold,
    densityCutoff: options.profileDensityCutoffHot,
  };
}
