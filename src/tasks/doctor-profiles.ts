// Profiles that are meant for a compiler, not for coverage.

import type { Diagnostic } from "../base/diagnostics.js";
import { firstCallIn } from "../formats/gcov/counter-kinds.js";
import { readCountsFile } from "../formats/gcov/counts-file.js";
import { ProfileReader } from "../formats/instrprof/profile-reader.js";
import { TRAIT } from "../formats/instrprof/records.js";
import { readWhole, statOf, withFile } from "../host/files.js";
import type { Finding } from "../report/finding.js";
import { countedFunctionsIn } from "./counted-functions.js";
import { type Survey, spell } from "./doctor-survey.js";
import { presented } from "./input-diagnostics.js";
import { pathsOf } from "./input-settings.js";
import { isSampled, kindOfFile, storedSamplesIn } from "./pgo/stored-profile.js";
import { sampleFileAt } from "./profdata-samples.js";
import { unbalancedFlowIn } from "./profile-flow.js";
import { type CheckedProfile, mismatchesOf } from "./profile-health.js";
import { programOf } from "./sampled-program.js";
import { faultOf } from "./tool-console.js";

/** Undefined unless the paths have such profiles, and no coverage. */
export async function findProfileFaults(
  survey: Survey,
): Promise<{ findings: Finding[]; diagnostics: Diagnostic[]; profiles: number } | undefined> {
  if (survey.hasCoverage) return undefined;
  const sampled = pathsOf(survey.options)
    .map((given) => storedSamplesIn(given) ?? given)
    .filter((file) => statOf(file)?.isFile() && isSampled(kindOfFile(file) ?? "llvm-counts"));
  const counted = survey.discovery
    .ofFormat("gcov-counts", "llvm-raw", "llvm-merged")
    .map(({ path }) => path)
    .filter(guidesCompiler);
  if (sampled.length + counted.length === 0) return undefined;
  const programs = survey.programs.map(({ file }) => programOf({ binary: file }));
  const diagnostics: Diagnostic[] = [];
  const profiles: CheckedProfile[] = [
    ...sampled.map((file) => ({ file, samples: sampleFileAt(file).profile })),
    ...(counted.length > 0
      ? [{ file: counted[0], functions: countedFunctionsIn(counted, programs, diagnostics) }]
      : []),
  ];
  const faults = (await Promise.all(profiles.map((profile) => mismatchesOf(profile, programs)))).flat();
  const binaries = programs.map(({ path }) => `--binary ${spell(path)}`).join(" ");
  const findings = (await presented(faults, process.cwd())).map(
    ({ id, file = "", message }): Finding => ({
      id: id === "stale-function" ? "stale-profile" : "renamed-functions",
      severity: "problem",
      files: [file],
      message,
      fix:
        id === "stale-function"
          ? "arcwise pgo --build BUILD-COMMAND --train TRAINING-COMMAND"
          : `arcwise profile ${spell(file)} ${binaries} --remap REMAPPING-FILE --format llvm -o remapped.profdata`,
    }),
  );
  return {
    findings: [...findings, ...(await unbalancedIn(counted, survey))],
    diagnostics: await presented(diagnostics, survey.root),
    profiles: sampled.length + counted.length,
  };
}

/** Of the counts that `report` has found impossible. */
export function findUnbalanced(survey: Survey): Promise<Finding[]> {
  const suspects =
    survey.filesWith("impossible-count").length > 0 ? survey.pairs.flatMap(({ counts }) => counts ?? []) : [];
  return unbalancedIn(suspects, survey);
}

async function unbalancedIn(suspects: string[], survey: Survey): Promise<Finding[]> {
  const faults = await presented(unbalancedFlowIn(suspects), process.cwd());
  if (faults.length === 0) return [];
  const fix = `arcwise profile ${pathsOf(survey.options).map(spell).join(" ")} --repair repaired`;
  return [
    {
      id: "unbalanced-flow",
      severity: "problem",
      files: faults.flatMap(({ file }) => file ?? []),
      message: faults[0].message,
      fix,
    },
  ];
}

/** -fprofile-generate leaves more kinds of counters than coverage does, and LLVM's marks its profile. */
function guidesCompiler(file: string): boolean {
  try {
    if (file.endsWith(".gcda")) {
      const counts = readCountsFile(readWhole(file));
      return counts.records.some(({ counters }) => firstCallIn(counters, counts.header) !== undefined);
    }
    return withFile(file, (source) => new ProfileReader().read(source)).parts.some(
      ({ traits }) => traits & TRAIT.irLevel,
    );
  } catch (error) {
    faultOf(file, error);
    return false;
  }
}
