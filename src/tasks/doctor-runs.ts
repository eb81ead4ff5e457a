// Faults of the runs: the build is sound, but its counts are absent or of no use.

import fs from "node:fs";
import path from "node:path";
import { shownPath, upwardsFrom } from "../base/paths.js";
import { statOf } from "../host/files.js";
import { fileOnPath, isInstrumented, type Program, programIn, runningPrograms } from "../host/programs.js";
import type { Finding } from "../report/finding.js";
import { filesOf } from "./doctor-build.js";
import { commandFor, type Survey, spell } from "./doctor-survey.js";

const ANY_TESTS = "make test";
const HOW_TO_SURVIVE =
  "Counts are written at exit, so let it return from main or call exit, or call __gcov_dump or __llvm_profile_write_file before it dies.";

/** The executables that nothing shows to have run. */
export function idlePrograms(survey: Survey): Program[] {
  const run = new Set(survey.pairs.flatMap(({ notes, counts }) => (counts ? notes : [])));
  const ids = new Set(survey.profiles.filter(({ size }) => size > 0).map(({ buildId }) => buildId));
  return survey.instrumented.filter(({ isLibrary, countsPaths, hasMapping, buildId }) => {
    // An object may be in several programs, but one that ends well leaves counts for all of its own.
    const notes = countsPaths.flatMap((counts) => survey.notesOf(counts) ?? []);
    if (isLibrary || notes.length > 0) return !isLibrary && notes.some((file) => !run.has(file));
    return hasMapping && !ids.has(buildId) && !ids.has(undefined);
  });
}

export function findStale(survey: Survey): Finding[] {
  const files = survey.filesWith("stale-counts", "mismatched-function");
  if (files.length === 0) return [];
  survey.explain(files, "stale-counts", "mismatched-function");
  const hasProfiles = files.some((file) => !/\.(gcda|arclog)$/.test(file));
  // A diagnostic names only the first of one binary's profiles.
  const ids = new Set(survey.profiles.flatMap(({ path, buildId }) => (files.includes(path) && buildId) || []));
  const alike = survey.profiles.filter(({ buildId }) => buildId && ids.has(buildId)).map((file) => file.path);
  const all = [...new Set([...files, ...alike])];
  const message = `These counts are stale: their sources were compiled again after the run. Delete them, and run ${hasProfiles ? "the new build" : "again once everything is linked anew"}.`;
  return [{ id: "stale", severity: "problem", files: all, message, fix: `${removal(all)} && ${rerun(survey)}` }];
}

export function findRunning(idle: Program[]): Finding[] {
  const running = runningPrograms();
  const files = filesOf(idle).filter((file) => running.has(file));
  if (files.length === 0) return [];
  const message = `These programs are still running. ${HOW_TO_SURVIVE} One that does not handle a signal writes nothing.`;
  const fix = `kill ${files.flatMap((file) => running.get(file) ?? []).join(" ")}`;
  return [{ id: "still-running", severity: "problem", files, message, fix }];
}

export function findKilled(survey: Survey): Finding[] {
  const cut = survey.filesWith("truncated-counts");
  const runs = survey.discovery.runs.all.filter(({ signal }) => signal !== undefined);
  const cores = survey.hasCoverage ? [] : survey.discovery.otherFiles.filter((file) => /[/\\]core(\.\d+)?$/.test(file));
  const files = [...cut, ...runs.map(({ folder }) => folder), ...(survey.instrumented.length > 0 ? cores : [])];
  if (files.length === 0) return [];
  survey.explain(cut, "truncated-counts");
  const signals = [...new Set(runs.map(({ signal }) => signal))].join(" or ");
  const cause = `A program was killed${signals && ` by ${signals}`} before it had written its counts${cut.length > 0 ? ", or left by _exit, or the disk was full" : ""}.`;
  const fix = `${removal(files, runs.length > 0)} && ${rerun(survey)}`;
  return [{ id: "killed", severity: "problem", files, message: `${cause} ${HOW_TO_SURVIVE}`, fix }];
}

export function findUnwritable(survey: Survey, idle: Program[]): Finding[] {
  const folders = new Set(idle.flatMap(({ countsPaths }) => countsPaths.filter(path.isAbsolute).map(path.dirname)));
  const files = [...folders].filter((folder) => !canBeWritten(folder));
  if (files.length === 0 || survey.hasCoverage) return [];
  const message = "The programs write their counts to these folders, which you cannot write to. Send them elsewhere.";
  return [{ id: "unwritable", severity: "problem", files, message, fix: `arcwise run -- ${rerun(survey, idle)}` }];
}

/** A test script that starts a program by its name alone gets the installed one. */
export function findShadowed(survey: Survey, idle: Program[]): Finding[] {
  return idle.flatMap(({ file }): Finding[] => {
    const other = fileOnPath(path.basename(file));
    const namesake = other === undefined ? undefined : programIn(other);
    if (!namesake || isInstrumented(namesake) || survey.hasCoverage) return [];
    const message = `The ${path.basename(file)} on the PATH was not built for coverage. Tests that start it by name do not run ${shownPath(survey.root, file)}.`;
    const fix = `export PATH="$(cd ${spell(path.dirname(file))} && pwd):$PATH"`;
    return [{ id: "wrong-binary", severity: "problem", files: [namesake.file], message, fix }];
  });
}

export function findNeverRun(survey: Survey, idle: Program[]): Finding[] {
  const isBuilt = survey.pairs.length > 0 || survey.reading.totals.lines.total > 0;
  if (idle.length === 0 && !(!survey.hasCounts && isBuilt && !survey.hasCoverage)) return [];
  const cause =
    idle.length > 0
      ? "These programs have never run to their end."
      : "The code was compiled for coverage, but no program with it has run to its end.";
  const message = `${cause} A crash, a kill and _exit leave no counts, and a run on another machine leaves them there.`;
  const severity = survey.hasCoverage ? "note" : "problem";
  return [{ id: "never-run", severity, files: filesOf(idle), message, fix: rerun(survey, idle) }];
}

/** The project's tests, if it is clear how they start. */
function rerun(survey: Survey, wanted: Program[] = survey.instrumented): string {
  const programs = wanted.filter(({ isLibrary }) => !isLibrary);
  if (programs.length === 1) return commandFor(programs[0]);
  for (const folder of [...survey.discovery.folders, survey.root].flatMap((top) => [top, path.join(top, "build")])) {
    const has = (name: string): boolean => statOf(path.join(folder, name)) !== undefined;
    if (has("CTestTestfile.cmake")) return `ctest --test-dir ${spell(folder)}`;
    if (has("meson-private")) return `meson test -C ${spell(folder)}`;
    if (has("config.status")) return `make -C ${spell(folder)} check`;
    if (has("Cargo.toml")) return `env RUSTFLAGS='-C instrument-coverage' cargo test`;
  }
  return programs.length > 0 ? commandFor(programs[0]) : ANY_TESTS;
}

function removal(files: string[], hasFolders = false): string {
  return `rm ${hasFolders ? "-r " : ""}${files.map(spell).join(" ")}`;
}

/** The runtime makes the folders that are missing. */
function canBeWritten(folder: string): boolean {
  const nearest = upwardsFrom(folder).find((above) => statOf(above)) ?? folder;
  try {
    fs.accessSync(nearest, fs.constants.W_OK);
    return statOf(nearest)?.isDirectory() ?? false;
  } catch {
    return false;
  }
}
