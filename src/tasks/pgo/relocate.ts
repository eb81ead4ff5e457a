// GCC finds an object's counts by the object's path, and knows its static functions by that path too.

import path from "node:path";
import { ArcwiseError, usageError } from "../../base/diagnostics.js";
import { commonEnding, isWithin } from "../../base/paths.js";
import { movedFile } from "../../formats/gcov/counts-arithmetic.js";
import { readCountsFile, writeCountsFile } from "../../formats/gcov/counts-file.js";
import { countsNameOf, stemOfCountsName } from "../../formats/gcov/counts-names.js";
import { filesUnder, readWhole, statOf } from "../../host/files.js";
import { writeOutput } from "../../host/output.js";
import type { Unit } from "../../instrument/pgo/invocation.js";
import { reading } from "../tool-console.js";
import type { PgoRelocateOptions, PgoStepResult } from "./options.js";
import { manifestIn } from "./stored-profile.js";

/**
 * Copies `.gcda` files to where GCC looks for them when it compiles into another object folder.
 *
 * @throws {ArcwiseError} if there are none for the old folder.
 */
export async function pgoRelocate({ from, to, profile }: PgoRelocateOptions): Promise<PgoStepResult> {
  const [old, fresh] = [from, to].map((folder) => path.resolve(folder));
  if (old === fresh) throw usageError("--from and --to are the same folder. Name the old object folder and the new.");
  const stemIn = (folder: string, rest: string): string =>
    folder === "." ? rest : `${folder.replace(/\/+$/, "")}/${rest}`;
  let files = 0;
  for (const name of countsNamesIn(profile ?? from)) {
    const stem = profile === undefined ? path.resolve(from, name).replace(/\.gcda$/, "") : stemOfCountsName(name);
    if (!isWithin(old, stem) || (isWithin(old, fresh) && isWithin(fresh, stem))) continue;
    const rest = path.relative(old, stem);
    const newStem = stemIn(to, rest);
    const target = profile === undefined ? `${newStem}.gcda` : path.join(profile, countsNameOf(newStem, process.cwd()));
    copyCounts(path.join(profile ?? from, name), target, [stemIn(from, rest)], newStem);
    // A build that runs inside its object folder, as CMake's do, spells the new object relatively whatever `to` is.
    if (profile !== undefined && name.includes("#") && path.isAbsolute(to))
      copyCounts(path.join(profile, name), path.join(profile, countsNameOf(rest, fresh)), [], newStem);
    files++;
  }
  if (files > 0) return { output: profile ?? to, files, diagnostics: [] };
  throw new ArcwiseError(
    "failed",
    `${profile ?? from}: it has no .gcda files of objects under ${from}. If the build had -fprofile-generate=FOLDER, name that with --profile.`,
  );
}

function countsNamesIn(folder: string): string[] {
  return reading(folder, () => filesUnder(folder))
    .filter((file) => file.endsWith(".gcda"))
    .map((file) => path.relative(folder, file))
    .sort();
}

/** The profile's own folder if it has counts for all the units, or else `spare`, with the counts that fit them best. */
export function countsFolderFor(units: Unit[], profile: string, root: string, spare: string): string {
  const nameOf = ({ stem }: Unit): string => countsNameOf(stem, process.cwd());
  if (units.every((unit) => statOf(path.join(profile, nameOf(unit))))) return profile;
  const stored = manifestIn(profile)?.units;
  const names = countsNamesIn(profile);
  for (const unit of units) {
    const source = path.relative(root, unit.source);
    const candidates = stored
      ? stored.filter((old) => old.source === source).map(({ counts, stem }) => ({ counts, stems: [stem] }))
      : names.map((counts) => {
          const places = [stemOfCountsName(counts), path.join(profile, counts).replace(/\.gcda$/, "")];
          return { counts, stems: places.flatMap((stem) => [stem, path.relative(".", stem)]) };
        });
    const [best] = candidates
      .filter(({ counts }) => names.includes(counts))
      .map((old) => ({ ...old, likeness: commonEnding(stemOfCountsName(old.counts), path.resolve(unit.stem)) }))
      .filter(({ likeness }) => stored || likeness > 0)
      .sort((left, right) => right.likeness - left.likeness);
    if (best) copyCounts(path.join(profile, best.counts), path.join(spare, nameOf(unit)), best.stems, unit.stem);
  }
  return spare;
}

function copyCounts(file: string, target: string, oldStems: string[], newStem: string): void {
  const counts = reading(file, () => readCountsFile(readWhole(file)));
  writeOutput(target, (out) => out.bytes(writeCountsFile(movedFile(counts, oldStems, newStem))));
}
