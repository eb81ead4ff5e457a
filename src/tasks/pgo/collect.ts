import fs from "node:fs";
import path from "node:path";
import { ArcwiseError, type Diagnostic, usageError, warning } from "../../base/diagnostics.js";
import { entryIn } from "../../base/maps.js";
import { isWithin } from "../../base/paths.js";
import { plural } from "../../base/text.js";
import { formatSuggestedBy } from "../../formats/detect.js";
import { mergedFiles, scaledFile } from "../../formats/gcov/counts-arithmetic.js";
import { type CountsFile, readCountsFile, writeCountsFile } from "../../formats/gcov/counts-file.js";
import { afdoVersionFor } from "../../formats/sampleprof/afdo-format.js";
import { writeSampleFile } from "../../formats/sampleprof/sample-file.js";
import { filesUnder, readIfPossible, readWhole, statOf } from "../../host/files.js";
import { draftName, writeOutput, writing } from "../../host/output.js";
import { counterFilesIn } from "../counted-functions.js";
import { afdoVersionOf } from "../gcc-version.js";
import { presented } from "../input-diagnostics.js";
import { llvmProfdataMerge } from "../profdata-merge.js";
import { SampleMerger, sampleFileAt } from "../profdata-samples.js";
import { gccOf, programOf } from "../sampled-program.js";
import { faultOf, reading } from "../tool-console.js";
import type { PgoCollectOptions, PgoStepResult } from "./options.js";
import { sampleProfilesOf } from "./recorded-profiles.js";
import { emptied, Store } from "./store.js";
import {
  kindOfFile,
  MANIFEST,
  type Manifest,
  manifestIn,
  STORED_NAMES,
  storedSamplesIn,
  writeManifest,
} from "./stored-profile.js";

/** Lists the programs of the build that was made for sampling. */
export const PROGRAM_LIST = "programs";

interface Input {
  path: string;
  weight: bigint;
}

/**
 * Adds up what training runs wrote, and stores it as a profile that a compiler reads.
 *
 * @throws {ArcwiseError} if no input is usable, or they are of different kinds.
 */
export async function pgoCollect(options: PgoCollectOptions = {}): Promise<PgoStepResult> {
  const store = new Store(options.dir);
  const { output = store.profile } = options;
  const inputs = (options.inputs?.length ? options.inputs : [store.raw]).map(weighted);
  const absent = inputs.find((input) => !statOf(input.path));
  if (absent)
    throw new ArcwiseError(
      "failed",
      `${absent.path}: it is not there. Run the program that was built for profiling, and name what it wrote.`,
    );
  checkReplaceable(output);
  const manifest = [...inputs.map((input) => input.path), store.raw].map(manifestIn).find(Boolean);
  const listed = readIfPossible(store.pathOf(PROGRAM_LIST))?.toString().split("\0").filter(Boolean);
  const diagnostics: Diagnostic[] = [];
  const draft = emptied(path.join(path.dirname(path.resolve(output)), draftName()));
  try {
    const files = await collect(inputs, draft, manifest, options.binary ?? listed ?? [], diagnostics);
    if (manifest && fits(manifest, draft)) writeManifest(draft, manifest);
    writing(output, () => {
      fs.rmSync(output, { recursive: true, force: true });
      fs.renameSync(draft, output);
    });
    return { output, files, diagnostics: await presented(diagnostics, process.cwd()) };
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
}

function weighted(input: string | { path: string; weight: number }): Input {
  if (typeof input === "string") return { path: input, weight: 1n };
  if (Number.isSafeInteger(input.weight) && input.weight >= 1)
    return { path: input.path, weight: BigInt(input.weight) };
  throw usageError(`${input.path}: a weight is a whole number, 1 or more.`);
}

function checkReplaceable(output: string): void {
  const isProfiles = (file: string): boolean =>
    file.endsWith(".gcda") || [MANIFEST, ...Object.values(STORED_NAMES)].includes(path.basename(file));
  const stats = statOf(output);
  if (
    stats &&
    (!stats.isDirectory() ||
      isWithin(path.resolve(output), process.cwd()) ||
      !reading(output, () => filesUnder(output)).every(isProfiles))
  )
    throw usageError(`${output}: it is not a stored profile, and would be replaced. Name a new folder with -o.`);
}

/** The last build's manifest says nothing of a profile of another kind. */
function fits({ compiler, mode }: Manifest, folder: string): boolean {
  const has = (name: string): boolean => statOf(path.join(folder, name)) !== undefined;
  if (mode === "sample") return has(STORED_NAMES[compiler === "gcc" ? "gcc-samples" : "llvm-samples"]);
  return !storedSamplesIn(folder) && has(STORED_NAMES["llvm-counts"]) === (compiler !== "gcc");
}

/** Returns how many files it read. */
async function collect(
  inputs: Input[],
  folder: string,
  manifest: Manifest | undefined,
  binaries: string[],
  diagnostics: Diagnostic[],
): Promise<number> {
  const [gcc, llvm, samples]: (Input & { top: string })[][] = [[], [], []];
  for (const { path: top, weight } of inputs) {
    const counters = counterFilesIn([top]);
    const isRecording = (file: string): boolean => /\.(data|perfscript)$/.test(file) && !formatSuggestedBy(file);
    const inside = (): string[] =>
      [storedSamplesIn(top) ?? reading(top, () => filesUnder(top)).filter(isRecording)].flat();
    const others = counters.gcc.length + counters.llvm.length > 0 ? [] : statOf(top)?.isDirectory() ? inside() : [top];
    for (const [list, files] of [
      [gcc, counters.gcc],
      [llvm, counters.llvm],
      [samples, others],
    ] as const)
      for (const file of files) list.push({ path: file, weight, top });
  }
  const [found, other] = [gcc, llvm, samples].filter(({ length }) => length > 0);
  if (!found)
    throw new ArcwiseError(
      "failed",
      `${inputs[0].path}: no profile was written there. The training must run a program that was built for profiling, and that must end by itself, not by a signal or _exit.`,
    );
  if (other)
    throw usageError(`${found[0].path} and ${other[0].path} are profiles of different kinds. Collect each kind apart.`);
  if (found === gcc) mergeGccCounts(gcc, folder, diagnostics);
  else if (found === samples) await mergeSamples(samples, folder, manifest, binaries, diagnostics);
  else
    await llvmProfdataMerge({
      inputs: llvm,
      output: path.join(folder, STORED_NAMES["llvm-counts"]),
      failureMode: "all",
      onMessage: (message) =>
        diagnostics.push(warning("damaged-counts", undefined, message.replace(/^warning: /, ""), "counts")),
    }).catch((error) => {
      throw error instanceof ArcwiseError ? new ArcwiseError(error.kind, error.message, diagnostics) : error;
    });
  return found.length;
}

function mergeGccCounts(inputs: (Input & { top: string })[], folder: string, diagnostics: Diagnostic[]): void {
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

async function mergeSamples(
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
