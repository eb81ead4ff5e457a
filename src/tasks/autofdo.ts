import { usageError } from "../base/diagnostics.js";
import { profileFormatOf } from "../formats/detect-profile.js";
import { layoutOf, NEWEST_AFDO_VERSION } from "../formats/sampleprof/afdo-format.js";
import { writeSampleFile } from "../formats/sampleprof/sample-file.js";
import { type AddressProfile, emptyRunCounts } from "../model/run-counts.js";
import type { SampleProfile } from "../model/sample-profile.js";
import { describeAttribution } from "../report/profile/attribution-text.js";
import { afdoVersionOf } from "./gcc-version.js";
import { Generation } from "./generation.js";
import type { AutofdoOptions, CreateGcovOptions, CreateLlvmProfOptions } from "./profgen-options.js";
import { RecordingReader, withStreamedInput } from "./recordings.js";
import { programOf, SampledProgram } from "./sampled-program.js";
import { refuseOverwriting, ToolConsole } from "./tool-console.js";

/** Does what AutoFDO's `create_gcov` does, and also for samples that have no branch stacks. */
export async function createGcov(options: CreateGcovOptions): Promise<void> {
  const { gcovVersion } = options;
  if (gcovVersion !== undefined && !(layoutOf(gcovVersion) >= 1 && layoutOf(gcovVersion) <= NEWEST_AFDO_VERSION))
    throw usageError(
      "--gcov_version is 1 for GCC 5 to 11, 2 for GCC 12 to 15, and 3 for GCC 16. Without it, the binary's compiler decides.",
    );
  const { profile, generation, console } = await generate(options, true);
  const version = gcovVersion ?? afdoVersionOf(generation.sampled.program);
  console.write(options.output, (out) => writeSampleFile(out, profile, { format: "gcc", version }));
}

/** Does what AutoFDO's `create_llvm_prof` does, and also for samples that have no branch stacks. */
export async function createLlvmProf(options: CreateLlvmProfOptions): Promise<void> {
  const { format = "text", profSymList } = options;
  if (profSymList && format !== "extbinary") throw usageError("--prof_sym_list needs --format=extbinary.");
  const { profile, generation, console } = await generate(options, false);
  if (profSymList) generation.listSymbolsIn(profile);
  console.write(options.output, (out) => writeSampleFile(out, profile, { format }));
}

async function generate(
  options: AutofdoOptions,
  isForGcc: boolean,
): Promise<{ profile: SampleProfile; generation: Generation; console: ToolConsole }> {
  const { binary, profiles, output, useLbr = true, sampleThresholdFrac = 0 } = options;
  if (!binary || !output || !profiles?.length)
    throw usageError("it needs a binary, a recording and an output. Name them with --binary, --profile and --gcov.");
  refuseOverwriting(output, [binary, ...profiles]);
  const console = new ToolConsole(options);
  const sampled = new SampledProgram(programOf({ binary }), { isForGcc, ignoresBuildId: options.ignoreBuildId });
  const generation = new Generation(sampled, {
    keepsContexts: false,
    checksStacks: false,
    usesBranches: useLbr,
    ignoresProbes: isForGcc,
  });
  const reader = new RecordingReader(() => generation.newCounter(), {});
  const all: AddressProfile[] = [];
  for (const file of profiles)
    await withStreamedInput(file, async (input) => {
      // AutoFDO's addresses count from the start of the file's image.
      if (profileFormatOf(file, input.start, input.unpackedStart()) !== "addresses") await reader.read(input);
      else all.push(generation.countsIn(input.whole(), sampled.program.shiftWithin(0, Number.POSITIVE_INFINITY) ?? 0));
    });
  if (reader.files.length > 0) {
    const { event, collector } = reader.chosen(useLbr);
    const { counts, attribution } = generation.countsOf(collector, {
      event,
      hasMappings: reader.hasMappings,
      diagnostics: reader.diagnostics,
    });
    console.warnOf(reader.diagnostics);
    console.say(describeAttribution(attribution));
    all.push(counts);
  }
  const parts = all.flatMap(({ contexts }) => contexts);
  const joined = {
    ...emptyRunCounts(),
    ranges: parts.flatMap(({ ranges }) => ranges),
    branches: parts.flatMap(({ branches }) => branches),
  };
  const profile = generation.profileOf({
    isContextSensitive: false,
    isEstimated: all.every(({ isEstimated }) => isEstimated),
    contexts: [joined],
  });
  const hottest = profile.hottestFirst();
  const least = sampleThresholdFrac * hottest.reduce((sum, { total }) => sum + Number(total), 0);
  profile.keepOnly((samples) => samples.total >= least || samples === hottest[0]);
  console.warnOf(generation.adviceOn(profile));
  return { profile, generation, console };
}
