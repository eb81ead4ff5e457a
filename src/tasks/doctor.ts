import type { Diagnostic } from "../base/diagnostics.js";
import { shownPath } from "../base/paths.js";
import type { Program } from "../host/programs.js";
import type { Totals } from "../model/totals.js";
import type { Finding } from "../report/finding.js";
import { findMissingNotes, findMixedRuntimes, findUninstrumented } from "./doctor-build.js";
import { findProfileFaults, findUnbalanced } from "./doctor-profiles.js";
import {
  findKilled,
  findNeverRun,
  findRunning,
  findShadowed,
  findStale,
  findUnwritable,
  idlePrograms,
} from "./doctor-runs.js";
import { findStrayBinaries, findStrayCounts } from "./doctor-strays.js";
import { ranIn, Survey } from "./doctor-survey.js";
import type { InputOptions } from "./input-options.js";

/** The options of `arcwise doctor`. */
export interface DoctorOptions extends InputOptions {}

export interface DoctorResult {
  findings: Finding[];
  /** What `report` gives with the same options. */
  totals: Totals;
  /** How many profiles for a compiler were checked. Absent if it is coverage that was found. */
  profiles?: number;
  /** Those of `report` that no finding accounts for. */
  diagnostics: Diagnostic[];
}

/**
 * Explains why coverage is absent, stale or unmatched. It changes nothing and starts no program.
 *
 * @throws {ArcwiseError} if an option is wrong, or a path does not exist.
 */
export async function doctor(options: DoctorOptions = {}): Promise<DoctorResult> {
  const survey = new Survey(options);
  survey.reading = await survey.read();
  const guiding = await findProfileFaults(survey);
  if (guiding) return { ...guiding, totals: survey.reading.totals };
  const ofBuild = [...findUninstrumented(survey), ...findMissingNotes(survey), ...findMixedRuntimes(survey)];
  const ofOptions = [...findStrayBinaries(survey), ...(await findFiltered(survey))];
  const faulty = new Set(ofBuild.flatMap(({ files }) => files));
  const idle = idlePrograms(survey).filter(({ file }) => !faulty.has(file));
  const strays = await findStrayCounts(survey, idle);
  const hasStrays = ({ file, countsPaths }: Program): boolean =>
    strays.counted.has(file) || countsPaths.some((counts) => strays.counted.has(survey.notesOf(counts) ?? ""));
  const unrun = idle.filter((program) => !hasStrays(program));
  const running = findRunning(unrun);
  // LLVM's runtime makes its file at the start, so that of a live program looks cut short.
  if (running.length > 0) survey.explain(survey.filesWith("truncated-counts"), "truncated-counts");
  const ofRuns = [
    ...strays.findings,
    ...findStale(survey),
    ...running,
    ...findKilled(survey),
    ...findUnwritable(survey, unrun),
    ...(await findUnbalanced(survey)),
  ];
  const causes = [...ofBuild, ...ofOptions, ...ofRuns];
  const isExplained = causes.length > 0 && !survey.hasCoverage;
  const findings = isExplained ? causes : [...causes, ...findShadowed(survey, unrun), ...findNeverRun(survey, unrun)];
  return {
    findings: findings.map((finding) => ({
      ...finding,
      files: finding.files.map((file) => shownPath(survey.root, file)),
    })),
    totals: survey.reading.totals,
    diagnostics: survey.unexplained,
  };
}

async function findFiltered(survey: Survey): Promise<Finding[]> {
  if (survey.hasCoverage || !survey.hasCounts) return [];
  const rules = { excludeLines: [], excludeFunctions: [], suppressions: [] };
  const trials: [InputOptions, string, string][] = [
    [{ include: [], exclude: [] }, "--include or --exclude", "--no-config"],
    [
      { include: [], exclude: [], ...rules, markers: false },
      "markers or exclusion patterns",
      "--no-config --no-markers",
    ],
    [{ include: [], exclude: [], allFiles: true }, "being in a system folder", "--no-config --all-files"],
  ];
  for (const [changes, cause, flags] of trials) {
    if (!ranIn(await survey.read(changes))) continue;
    survey.explain([], "nothing-counted");
    const message = `Code ran, but all of it is left out by ${cause}.`;
    return [
      { id: "filtered-out", severity: "problem", files: [], message, fix: `${survey.reportCommand([])} ${flags}` },
    ];
  }
  return [];
}
