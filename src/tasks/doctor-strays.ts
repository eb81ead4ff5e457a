// Counts and binaries that exist, but not under the paths that were given.

import os from "node:os";
import path from "node:path";
import { commonFolder, isWithin, shownPath } from "../base/paths.js";
import { plural } from "../base/text.js";
import { mayBeBinary } from "../formats/detect.js";
import { realPathOf, statOf } from "../host/files.js";
import { spelledPath, stampOf } from "../host/notes-finder.js";
import { type Program, programIn } from "../host/programs.js";
import { filesNamed } from "../host/walk.js";
import type { Finding } from "../report/finding.js";
import { ranIn, type Survey } from "./doctor-survey.js";
import { buildIdOf } from "./llvm-profiles.js";

/** A profile without a build id has to be read to tell whose it is. */
const MOST_TRIALS = 20;
const MOST_PLACES_NAMED = 5;

export interface Strays {
  findings: Finding[];
  /** The notes and the programs that have counts after all. */
  counted: Set<string>;
}

/** `idle` are programs that no counts were found for. */
export async function findStrayCounts(survey: Survey, idle: Program[]): Promise<Strays> {
  const stale = new Set(survey.filesWith("stale-counts"));
  const notes = survey.pairs.filter(({ counts }) => !counts || stale.has(counts)).map((pair) => pair.notes);
  const mapped = idle.filter(({ hasMapping }) => hasMapping);
  const counted = new Set<string>();
  if (notes.length + mapped.length === 0) return { findings: [], counted };

  const { GCOV_PREFIX, LLVM_PROFILE_FILE } = process.env;
  const patterns = [LLVM_PROFILE_FILE, ...mapped.map(({ profilePattern }) => profilePattern)];
  const folders = [GCOV_PREFIX, ...patterns.map((pattern) => pattern && path.dirname(`${pattern.split("%")[0]}x`))];
  const isCounts = (name: string): boolean => /\.(gcda|profraw)$/.test(name);
  const candidates = [
    ...survey.instrumented.flatMap(({ countsPaths }) => countsPaths.flatMap((file) => realPathOf(file) ?? [])),
    ...placesOf(survey, [...folders, os.tmpdir()]).flatMap((folder) => filesNamed(folder, isCounts)),
  ].filter((file) => !survey.discovery.files.has(file));

  const keyOf = (file: string): string =>
    `${path.basename(spelledPath(file)).slice(0, -"gcda".length)}${stampOf(file)}`;
  const byKey = new Map(notes.map((file) => [keyOf(file), file]));
  const files: string[] = [];
  let trials = 0;
  for (const file of new Set(candidates)) {
    const buildId = file.endsWith(".profraw") ? buildIdOf(file) : undefined;
    let owner = file.endsWith(".gcda") ? byKey.get(keyOf(file)) : undefined;
    if (buildId !== undefined) owner = mapped.find((program) => program.buildId === buildId)?.file;
    else if (file.endsWith(".profraw") && trials++ < MOST_TRIALS) owner = await writerByTrial(survey, file, mapped);
    if (owner === undefined) continue;
    files.push(file);
    counted.add(owner);
  }
  if (files.length === 0) return { findings: [], counted };
  const places = foldersHolding(files, survey.discovery.folders);
  const where = places.map((place) => shownPath(survey.root, place)).join(", ");
  const message = `${plural(files.length, "file")} of this build's counts went elsewhere, to ${where}.`;
  const fix = survey.reportCommand(places);
  return { findings: [{ id: "counts-elsewhere", severity: "problem", files, message, fix }], counted };
}

export function findStrayBinaries(survey: Survey): Finding[] {
  const unmatched = new Set(survey.filesWith("missing-binary"));
  const profiles = survey.profiles.filter((profile) => unmatched.has(profile.path));
  if (profiles.length === 0) return [];
  const ids = new Set(profiles.flatMap(({ buildId }) => buildId ?? []));
  const writers = placesOf(
    survey,
    profiles.map((profile) => path.dirname(profile.path)),
  )
    .flatMap((folder) => (ids.size > 0 ? filesNamed(folder, mayBeBinary) : []))
    .filter((file) => process.platform === "win32" || (statOf(file)?.mode ?? 0) & 0o111)
    .flatMap((file) => programIn(file) ?? [])
    .filter(({ buildId, hasMapping }) => hasMapping && buildId !== undefined && ids.delete(buildId))
    .map(({ file }) => file);
  if (writers.length === 0) return [];
  const files = profiles.filter(({ buildId }) => buildId !== undefined && !ids.has(buildId)).map((file) => file.path);
  survey.explain(files, "missing-binary");
  const names = writers.map((file) => shownPath(survey.root, file)).join(", ");
  const message = `These profiles were written by ${names}, and not by a binary under the paths given.`;
  return [{ id: "wrong-binary", severity: "problem", files, message, fix: survey.reportCommand(writers) }];
}

/** Near the paths, and where else is given. Each is searched only so far, so one within another is no waste. */
function placesOf({ discovery, root, programs }: Survey, more: (string | undefined)[]): string[] {
  const given = discovery.folders.length > 0 ? discovery.folders : programs.map(({ file }) => path.dirname(file));
  const places = [root, process.cwd(), ...given.map((folder) => path.dirname(folder)), ...more];
  const real = new Set(places.flatMap((place) => (place && realPathOf(place)) || []));
  return [...real].filter((place) => place !== path.dirname(place));
}

async function writerByTrial(survey: Survey, profile: string, programs: Program[]): Promise<string | undefined> {
  for (const { file } of programs.slice(0, MOST_TRIALS)) {
    const reading = await survey.read({ paths: [file, profile], onProgress: undefined });
    if (ranIn(reading) && !reading.diagnostics.some(({ lost }) => lost)) return file;
  }
  return undefined;
}

/** As few folders as hold the files without taking in the build, or everyone's temporary files. */
function foldersHolding(files: string[], given: string[]): string[] {
  const isTooWide = (folder: string): boolean => [...given, os.tmpdir()].some((inner) => isWithin(folder, inner));
  const groups: string[][] = [];
  for (const file of files.toSorted()) {
    const last = groups.at(-1);
    if (last && !isTooWide(commonFolder([last[0], file]))) last.push(file);
    else groups.push([file]);
  }
  const places = groups.map((group) => (isTooWide(commonFolder(group)) ? group[0] : commonFolder(group)));
  return places.length > MOST_PLACES_NAMED ? [...new Set(files.map((file) => path.dirname(file)))] : places;
}
