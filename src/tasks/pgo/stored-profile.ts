// A stored profile is a folder with what a compiler reads, and a manifest that says how the profiled build was made.

import path from "node:path";
import { FormatError } from "../../base/cursor.js";
import { ArcwiseError } from "../../base/diagnostics.js";
import { choiceAt, integerAt, objectAt, objectsAt, parseJson, textAt, textsAt } from "../../base/json-checks.js";
import { decodeTextFile } from "../../base/text-file.js";
import { formatOfNamed } from "../../formats/detect.js";
import { profileFormatOf } from "../../formats/detect-profile.js";
import { isAfdo } from "../../formats/sampleprof/afdo-format.js";
import { filesUnder, readStart, readWhole, statOf } from "../../host/files.js";
import { writeOutput } from "../../host/output.js";
import { COMPILERS, type Compiler, MODES, type Mode } from "../../instrument/pgo/flags.js";
import { reading } from "../tool-console.js";

export const MANIFEST = "arcwise-pgo.json";
export const STORED_NAMES = {
  "llvm-counts": "default.profdata",
  "llvm-samples": "samples.prof",
  "gcc-samples": "samples.afdo",
} as const;

const FORMAT_VERSION = 1;
const START_BYTES = 1 << 12;

export type ProfileKind = keyof typeof STORED_NAMES | "gcc-counts";

export interface StoredUnit {
  /** Relative to where the build ran. */
  source: string;
  /** Its object's path without the ending, as the compiler was told it, and the name of GCC's counts for that. */
  stem: string;
  counts: string;
  flags: string[];
}

export interface Manifest {
  compiler: Compiler;
  compilerVersion: number;
  mode: Mode;
  units: StoredUnit[];
  /** The names of GCC's functions, by their idents. */
  functions: Record<string, string>;
}

export interface StoredProfile {
  kind: ProfileKind;
  /** Absolute. It is a folder for GCC's counts, and otherwise a file. */
  path: string;
  manifest: Manifest | undefined;
}

export function writeManifest(folder: string, manifest: Manifest): void {
  const text = JSON.stringify({ formatVersion: FORMAT_VERSION, ...manifest }, undefined, 1);
  writeOutput(path.join(folder, MANIFEST), (out) => out.text(`${text}\n`));
}

export function manifestIn(folder: string): Manifest | undefined {
  const file = path.join(folder, MANIFEST);
  if (!statOf(file)) return undefined;
  return reading(file, () => {
    const fields = objectAt("the manifest", parseJson(decodeTextFile(readWhole(file))));
    if (integerAt("formatVersion", fields.formatVersion, 1) > FORMAT_VERSION)
      throw new FormatError("version", `its format is version ${fields.formatVersion}`);
    return {
      compiler: choiceAt("compiler", fields.compiler, COMPILERS),
      compilerVersion: integerAt("compilerVersion", fields.compilerVersion),
      mode: choiceAt("mode", fields.mode, MODES),
      units: objectsAt("units", fields.units).map(({ source, stem, counts, flags }) => ({
        source: textAt("source", source),
        stem: textAt("stem", stem),
        counts: textAt("counts", counts),
        flags: textsAt("flags", flags),
      })),
      functions: Object.fromEntries(
        Object.entries(objectAt("functions", fields.functions)).map(([ident, name]) => [ident, textAt(ident, name)]),
      ),
    };
  });
}

export function storedSamplesIn(folder: string): string | undefined {
  return [STORED_NAMES["llvm-samples"], STORED_NAMES["gcc-samples"]]
    .map((name) => path.join(folder, name))
    .find((file) => statOf(file));
}

/** Undefined for what no compiler reads as it is. */
export function kindOfFile(file: string): ProfileKind | undefined {
  const start = reading(file, () => readStart(file, START_BYTES));
  if (isAfdo(start)) return "gcc-samples";
  if (profileFormatOf(file, start, start) === "sample-profile") return "llvm-samples";
  return formatOfNamed(file, start) === "llvm-merged" && !file.endsWith(".proftext") ? "llvm-counts" : undefined;
}

export function storedProfileAt(given: string): StoredProfile {
  const isFolder = statOf(given)?.isDirectory();
  const file = isFolder
    ? Object.values(STORED_NAMES)
        .map((name) => path.join(given, name))
        .find((own) => statOf(own))
    : given;
  const hasCounts = (): boolean => reading(given, () => filesUnder(given)).some((own) => own.endsWith(".gcda"));
  const kind = file === undefined ? (hasCounts() ? "gcc-counts" : undefined) : kindOfFile(file);
  if (!kind)
    throw new ArcwiseError(
      "failed",
      `${given}: it is not a profile that a compiler reads. Make one from raw profiles or recordings with 'arcwise pgo collect'.`,
    );
  const folder = isFolder ? given : path.dirname(given);
  const isOurs = isFolder || Object.values<string>(STORED_NAMES).includes(path.basename(given));
  return { kind, path: path.resolve(file ?? given), manifest: isOurs ? manifestIn(folder) : undefined };
}

export function isSampled(kind: ProfileKind): boolean {
  return kind.endsWith("samples");
}

export function readersOf(kind: ProfileKind): Compiler[] {
  return kind.startsWith("gcc") ? ["gcc"] : isSampled(kind) ? ["clang"] : ["clang", "rustc"];
}
