// Adds up profiles of one kind into a folder.

import path from "node:path";
import { ArcwiseError, type Diagnostic, usageError, warning } from "../../base/diagnostics.js";
import { entryIn } from "../../base/maps.js";
import { plural } from "../../base/text.js";
import { mergedFiles, scaledFile } from "../../formats/gcov/counts-arithmetic.js";
import { type CountsFile, readCountsFile, writeCountsFile } from "../../formats/gcov/counts-file.js";
import { afdoVersionFor } from "../../formats/sampleprof/afdo-format.js";
import { writeSampleFile } from "../../formats/sampleprof/sample-file.js";
import { readWhole } from "../../host/files.js";
import { writeOutput } from "../../host/output.js";
import { afdoVersionOf } from "../gcc-version.js";
import { SampleMerger, sampleFileAt } from "../profdata-samples.js";
import { gccOf, programOf } from "../sampled-program.js";
import { faultOf, reading } from "../tool-console.js";
import { sampleProfilesOf } from "./recorded-profiles.js";
import { kindOfFile, type Manifest, STORED_NAMES } from "./stored-profile.js";

export interface Input {
  path: string;
  weight: bigint;
}

export function mergeGccCounts(inputs: (Input & { top: string })[], folder: string, diagnostics: Diagnostic[]): void {
  const byName = new Map<string, Input[]>();
  for (const input of inputs) {
    const name = path.basename(input.path);
    // GCOV_PREFIX on a device puts the whole path of the raw folder under its own.
    const below = path.relative(input.top, input.path).replace(/^(.*\/)?\.arcwise-pgo\/raw\//, "");
    entryIn(byName, name.includes("#") ? name : below || name, () => []).push(input);
  }
  let written = 0;
  for (const [name, parts] of byName) {
    let sum: CountsFile | undefined;
    for (const { path: file, weight } of parts) {
      try {
        const read = readCountsFile(readWhole(file));
        const part = weight === 1n ? read : scaledFile(read, (count) => count * weight);
        const merged = sum ? mergedFiles(sum, part) : { file: part, mismatched: [] };
        sum = merged.file;
        const stale = `${plural(merged.mismatched.length, "function")} in it are of another build than in ${parts[0].path}, and are left out. Train one build everywhere.`;
        if (merged.mismatched.length > 0) diagnostics.push(warning("mismatched-function", file, stale, "counts"));
      } catch (error) {
        diagnostics.push(warning("damaged-counts", file, faultOf(file, error).slice(file.length + 2), "counts"));
      }
    }
    const bytes = sum && writeCountsFile(sum);
    if (bytes) writeOutput(path.join(folder, name), (out) => out.bytes(bytes));
    written += Number(bytes !== undefined);
  }
  if (written === 0)
    throw new ArcwiseError("failed", `${inputs[0].top}: none of its counts can be read. Train again.`, diagnostics);
}

export async function mergeSamples(
  inputs: Input[],
  folder: string,
  manifest: Manifest | undefined,
  binaries: string[],
  diagnostics: Diagnostic[],
): Promise<void> {
  const merger = new SampleMerger();
  const recordings = new Map<bigint, string[]>();
  const kinds = inputs.map((input) => kindOfFile(input.path));
  inputs.forEach(({ path: file, weight }, index) => {
    if (kinds[index]) merger.add(file, sampleFileAt(file).profile, weight);
    else entryIn(recordings, weight, () => []).push(file);
  });
  if (recordings.size > 0 && binaries.length === 0)
    throw usageError(
      `${[...recordings.values()][0][0]}: it is no profile. If it is a recording, name its program with --binary.`,
    );
  const programs = recordings.size > 0 ? binaries.map((binary) => programOf({ binary })) : [];
  const builtBy = programs.map((program) => reading(program.path, () => gccOf(program))).find(Boolean);
  const gcc =
    manifest?.mode === "sample" ? (manifest.compiler === "gcc" ? manifest.compilerVersion : undefined) : builtBy;
  const isForGcc = gcc !== undefined || kinds.includes("gcc-samples");
  for (const [weight, files] of recordings)
    for (const profile of await sampleProfilesOf(files, programs, isForGcc, diagnostics))
      merger.add(files[0], profile, weight);
  const sum = merger.merged((message) =>
    diagnostics.push(warning("mismatched-function", undefined, `${message}.`, "counts")),
  );
  const version = (): number => (gcc === undefined ? afdoVersionOf(undefined) : afdoVersionFor(gcc));
  writeOutput(path.join(folder, STORED_NAMES[isForGcc ? "gcc-samples" : "llvm-samples"]), (out) =>
    writeSampleFile(out, sum, isForGcc ? { format: "gcc", version: version() } : { format: "extbinary" }),
  );
}
