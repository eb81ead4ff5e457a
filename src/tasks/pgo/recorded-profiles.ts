import { ArcwiseError, type Diagnostic } from "../../base/diagnostics.js";
import { once } from "../../base/maps.js";
import type { Program } from "../../binary/program.js";
import type { SampleProfile } from "../../model/sample-profile.js";
import { Generation } from "../generation.js";
import { ProfileInputs } from "../profile-inputs.js";
import { ProfileSources } from "../profile-sources.js";
import { SampledProgram } from "../sampled-program.js";

/** One for each of a build's programs that the recordings have samples of. Most builds have some that did not run. */
export async function sampleProfilesOf(
  recordings: string[],
  programs: Program[],
  isForGcc: boolean,
  diagnostics: Diagnostic[],
): Promise<SampleProfile[]> {
  const profiles: SampleProfile[] = [];
  const failures: ArcwiseError[] = [];
  for (const program of new Map(programs.map((own) => [own.buildId ?? own.path, own])).values()) {
    const settings = { keepsContexts: false, checksStacks: false, ignoresProbes: isForGcc };
    const generation = once(() => new Generation(new SampledProgram(program, { isForGcc }), settings));
    try {
      const wanted = { heat: false, stacks: false, generation };
      const read = await new ProfileInputs([program], new ProfileSources({}), {}, wanted).read(recordings);
      if (read.samples) profiles.push(read.samples);
      diagnostics.push(...read.diagnostics);
    } catch (error) {
      if (!(error instanceof ArcwiseError)) throw error;
      failures.push(error);
    }
  }
  if (profiles.length > 0) return profiles;
  throw (
    failures[0] ?? new ArcwiseError("failed", `${recordings[0]}: it is not a recording. Name what perf record wrote.`)
  );
}
