// Faults of the build: no run of it can give coverage.

import path from "node:path";
import { Cursor, FormatError } from "../base/cursor.js";
import { commonFolder } from "../base/paths.js";
import { plural } from "../base/text.js";
import { NOTES_MAGIC, readHeader } from "../formats/gcov/header.js";
import { coverageBuildCommand } from "../host/build-systems.js";
import { isSystemError, withFile } from "../host/files.js";
import { isInstrumented, type Program } from "../host/programs.js";
import type { Finding } from "../report/finding.js";
import { type Survey, spell } from "./doctor-survey.js";

/** Clang's `--coverage` has a runtime of its own, and names a GCC format by a first release. */
const CLANG_FORMATS = new Set([402, 408, 1101]);

function buildCommand({ discovery, root, programs }: Survey, isAfresh = false): string {
  const nearPrograms = programs.length > 0 ? [commonFolder(programs.map(({ file }) => file))] : [];
  return coverageBuildCommand([...discovery.folders, ...nearPrograms, root], spell, isAfresh);
}

export function findUninstrumented(survey: Survey): Finding[] {
  const { programs, instrumented, pairs, reading } = survey;
  const problem = (files: string[], message: string): Finding[] => {
    survey.explain(files, "not-instrumented");
    return [{ id: "not-instrumented", severity: "problem", files, message, fix: buildCommand(survey) }];
  };
  const unmapped = instrumented.filter(({ hasLlvmCounters, hasMapping }) => hasLlvmCounters && !hasMapping);
  if (unmapped.length > 0 && !survey.hasCoverage) {
    const cause = "These programs count for optimisation, but have no map from their counters to the source.";
    const remedy = "Add -fcoverage-mapping beside -fprofile-instr-generate, and do not strip them.";
    survey.explain(survey.filesWith("missing-binary"), "missing-binary");
    return problem(filesOf(unmapped), `${cause} ${remedy}`);
  }
  const named = survey.filesWith("not-instrumented");
  const plain = programs.filter((program) => !isInstrumented(program));
  if (instrumented.length > 0 || survey.hasCoverage) {
    const files = filesOf(plain).filter((file) => named.includes(file));
    return files.length > 0 ? problem(files, "These programs were not built for coverage.") : [];
  }
  if (plain.length > 0 && pairs.length > 0)
    return problem(filesOf(plain), "These programs have no counters. The .gcno files are left from another build.");
  if (plain.length > 0) return problem(filesOf(plain), "These programs were not built for coverage.");
  const isEmpty = reading.totals.lines.total + reading.diagnostics.length + pairs.length === 0;
  return isEmpty ? problem([], "Nothing here was built for coverage. If the build is elsewhere, name its folder.") : [];
}

export function findMissingNotes(survey: Survey): Finding[] {
  const orphans = survey.filesWith("missing-notes");
  const noteless = survey.instrumented.filter(
    ({ countsPaths }) => countsPaths.length > 0 && countsPaths.every((counts) => !survey.notesOf(counts)),
  );
  if (survey.hasCoverage || orphans.length + noteless.length === 0) return [];
  survey.explain(orphans, "missing-notes");
  survey.explain(filesOf(noteless), "not-instrumented");
  const message =
    "No .gcno files say what these count. They were deleted or not copied, or the build had -fprofile-arcs or -fprofile-generate without -ftest-coverage. Name the folder that has them, or build again.";
  const files = [...filesOf(noteless), ...orphans];
  return [{ id: "no-notes", severity: "problem", files, message, fix: buildCommand(survey) }];
}

export function findMixedRuntimes(survey: Survey): Finding[] {
  // Programs share their libraries' objects, whose notes are read once for all.
  const cursor = new Cursor();
  const countsPaths = new Set(survey.instrumented.flatMap((program) => program.countsPaths));
  const releases = new Map([...countsPaths].map((counts) => [counts, releaseOf(survey.notesOf(counts), cursor)]));
  return survey.instrumented.flatMap((program) => {
    const ofNotes = program.countsPaths.flatMap((counts) => releases.get(counts) ?? []);
    const cause = mixedGcc(ofNotes, program) ?? mixedLlvm(survey, program);
    if (cause === undefined) return [];
    const message = `${cause} Compile and link all of it with compilers of one release.`;
    return {
      id: "mixed-runtimes",
      severity: "problem",
      files: [program.file],
      message,
      fix: buildCommand(survey, true),
    };
  });
}

/** `ofNotes` has the release of each of the program's objects. */
function mixedGcc(ofNotes: number[], { runtimeRelease, producers }: Program): string | undefined {
  const ofGcc = ofNotes.filter((release) => producers.clangReleases.length === 0 || !CLANG_FORMATS.has(release));
  const releases = [...new Set([...ofGcc, ...(runtimeRelease && ofGcc.length > 0 ? [runtimeRelease] : [])])];
  if (releases.length < 2) return undefined;
  const name = (release: number): string => `GCC ${Math.floor(release / 100)}.${release % 100}`;
  const mixture = `This program mixes ${releases
    .sort((left, right) => left - right)
    .map(name)
    .join(" and ")}.`;
  if (runtimeRelease === undefined) return `${mixture} Its runtime writes counts only for objects of its own release.`;
  const skipped = plural(ofGcc.filter((release) => release !== runtimeRelease).length, "object");
  return `${mixture} Its runtime is that of ${name(runtimeRelease)}, and writes no counts for ${skipped} of another.`;
}

/** Code from another compiler does no harm unless it is instrumented, which only a failed profile shows. */
function mixedLlvm(survey: Survey, { producers, buildId, hasLlvmCounters }: Program): string | undefined {
  if (!hasLlvmCounters || producers.names.length < 2) return undefined;
  const symptoms = ["damaged-counts", "truncated-counts", "mismatched-function", "missing-binary"] as const;
  const failed = new Set(survey.filesWith(...symptoms));
  const own = survey.profiles.filter(
    (profile) => failed.has(profile.path) && profile.size > 0 && [buildId, undefined].includes(profile.buildId),
  );
  if (own.length === 0) return undefined;
  survey.explain(
    own.map((profile) => profile.path),
    ...symptoms,
  );
  return `This program mixes ${producers.names.join(" and ")}, so its one runtime could not write ${path.basename(own[0].path)} whole.`;
}

function releaseOf(notes: string | undefined, cursor: Cursor): number | undefined {
  try {
    if (notes === undefined) return undefined;
    return withFile(notes, (source) => {
      cursor.open(source);
      return readHeader(cursor, NOTES_MAGIC).version.release;
    });
  } catch (error) {
    if (error instanceof FormatError || isSystemError(error)) return undefined;
    throw error;
  }
}

export function filesOf(programs: Program[]): string[] {
  return programs.map(({ file }) => file);
}
