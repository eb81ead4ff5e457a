import fs from "node:fs";
import path from "node:path";
import { ArcwiseError, type Diagnostic, usageError, warning } from "../../base/diagnostics.js";
import { isWithin } from "../../base/paths.js";
import { formatSuggestedBy } from "../../formats/detect.js";
import { filesUnder, readIfPossible, statOf } from "../../host/files.js";
import { draftName, writing } from "../../host/output.js";
import { counterFilesIn } from "../counted-functions.js";
import { presented } from "../input-diagnostics.js";
import { llvmProfdataMerge } from "../profdata-merge.js";
import { reading } from "../tool-console.js";
import { type Input, mergeGccCounts, mergeSamples } from "./merging.js";
import type { PgoCollectOptions, PgoStepResult } from "./options.js";
import { emptied, Store } from "./store.js";
import { MANIFEST, type Manifest, manifestIn, STORED_NAMES, storedSamplesIn, writeManifest } from "./stored-profile.js";

/** Lists the programs of the build that was made for sampling. */
export const PROGRAM_LIST = "programs";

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
