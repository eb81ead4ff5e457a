import path from "node:path";
import { Arena } from "../base/arena.js";
import type { Diagnostic } from "../base/diagnostics.js";
import { Discovery, distinct, type FoundFile } from "../host/discovery.js";
import { tuneEngineFor } from "../host/engine-tuning.js";
import { pairGcovFiles } from "../host/gcov-pairs.js";
import { llvmInputsOf } from "../host/llvm-inputs.js";
import { dropSecondInstrumentation } from "../host/probe-inputs.js";
import { STORE } from "../host/runs.js";
import { deservesThreads } from "../host/thread-count.js";
import { JobCounter, Workers } from "../host/workers.js";
import type { FileCoverage } from "../model/coverage.js";
import { mergeFiles } from "../model/merge.js";
import type { Inputs } from "../report/summary.js";
import { GcovCollector, workOf } from "./gcov-collector.js";
import type { CollectRequest } from "./gcov-collector-thread.js";
import type { Share, SourceFacts } from "./share.js";
import { joinFacts, type SourceSettings } from "./source-registry.js";

export interface CollectSettings extends SourceSettings {
  /** Where to look for the notes of counts that have none beside them, besides the root. */
  notesFolders?: string[];
  /** False to read GCC's notes as if nothing had run. */
  readsCounts?: boolean;
}

export interface Collection {
  files: FileCoverage[];
  diagnostics: Diagnostic[];
  /** Every input file that was found. */
  inputFiles: FoundFile[];
  /** By path. One that was found only by a search has no entry. */
  sources: Map<string, SourceFacts>;
  matchedPatterns: Set<string>;
  inputs: Inputs;
}

/** Finds the coverage data under some paths, and reads and merges it on as many threads as repay their start. */
export async function collect(
  paths: string[],
  settings: CollectSettings,
  requestedThreads: number | undefined,
  onProgress?: (fraction: number) => void,
): Promise<Collection> {
  const workers = new Workers<CollectRequest, Share>();
  try {
    let bytesFound = 0;
    let notesFound = 0;
    const discovery = new Discovery(({ format, size }) => {
      if (format !== "gcov-notes" && format !== "gcov-counts") return;
      bytesFound += size;
      if (format === "gcov-notes") notesFound++;
      // A thread that starts now can load while the search goes on.
      const threads = workers.count + 2;
      if (threads <= notesFound && deservesThreads(threads, bytesFound, requestedThreads)) workers.start();
    });
    discovery.skipsProbes = !settings.allFiles;
    for (const given of paths) discovery.add(given);
    const { root, notesFolders = [], readsCounts = true } = settings;
    if (readsCounts) addStoredRuns(discovery, root);
    dropSecondInstrumentation(discovery);
    const { pairs, diagnostics } = pairGcovFiles(discovery, [root, ...notesFolders], readsCounts);
    // Largest first, so that the threads finish together.
    pairs.sort((left, right) => right.size - left.size);

    const llvm = llvmInputsOf(discovery, root);
    const allBytes = [...discovery.files.values()].reduce((sum, { size }) => sum + size, 0);
    tuneEngineFor(allBytes, workers.count + 1);
    const counter = new JobCounter();
    workers.send({ settings, pairs, counter: counter.shared });
    const shares: Share[] = [];
    // Any workers get on with GCC's data meanwhile.
    const llvmPart = llvm ? (pairs.length > 0 ? 0.5 : 1) : 0;
    if (llvm) {
      const { LlvmCollector } = await import("./llvm-collector.js");
      shares.push(new LlvmCollector(settings, (fraction) => onProgress?.(fraction * llvmPart)).collect(llvm));
    }
    if (discovery.ofFormat("probe-map", "probe-log").length > 0) {
      const { ProbeCollector } = await import("./probe-collector.js");
      shares.push(new ProbeCollector(settings, discovery).collect(readsCounts));
    }
    const texts = distinct(discovery.ofFormat("text"));
    if (texts.length > 0) {
      const { TextCollector } = await import("./text-collector.js");
      shares.push(await new TextCollector(settings).collect(texts));
    }
    const work = pairs.reduce((sum, pair) => sum + workOf(pair), 1);
    const collector = new GcovCollector(settings);
    const taken = collector.work(pairs, counter, (done) => onProgress?.(llvmPart + ((1 - llvmPart) * done) / work));
    shares.push(collector.finish(new Arena()));
    if (taken < pairs.length) shares.push(...(await workers.replies()));
    onProgress?.(1);

    const total = (count: (share: Share) => number): number => shares.reduce((sum, share) => sum + count(share), 0);
    const all = (list: (share: Share) => string[]): Set<string> => new Set(shares.flatMap(list));
    const tests = [...discovery.runs.all.flatMap(({ test }) => test ?? []), ...all((share) => share.tests ?? [])];
    const sources = new Map<string, SourceFacts>();
    for (const [file, facts] of shares.flatMap((share) => [...share.sources]))
      sources.set(file, joinFacts(sources.get(file) ?? facts, facts));
    const matchedPatterns = all((share) => share.matchedPatterns);
    let files = mergeFiles(shares.flatMap((share) => share.files));
    if (settings.searchesSources && files.some((file) => sources.get(file.path)?.exists === false))
      files = (await import("./lost-sources.js")).withLostSourcesFound(files, sources, settings, matchedPatterns);
    return {
      files,
      diagnostics: [...discovery.diagnostics, ...diagnostics, ...shares.flatMap((share) => share.diagnostics)],
      inputFiles: [...discovery.files.values()],
      sources,
      matchedPatterns,
      inputs: {
        objects: total((share) => share.objects),
        objectsRun: total((share) => share.objectsRun),
        reports: total((share) => share.reports ?? 0),
        compilers: [...all((share) => share.compilers)].sort(),
        tests: [...new Set(tests)].sort(),
      },
    };
  } finally {
    workers.stop();
  }
}

/** `report build` after `arcwise run` means those runs too, unless some runs or counts were picked by name. */
export function addStoredRuns(discovery: Discovery, root: string): void {
  const files = [...discovery.files.values()];
  const isCode = ({ format }: FoundFile): boolean => ["binary", "gcov-notes", "probe-map"].includes(format);
  const hasCode = discovery.folders.length > 0 || files.some(isCode);
  const hasPicked =
    discovery.runs.all.length > 0 || files.some((file) => file.isNamed && file.format !== "text" && !isCode(file));
  if (hasCode && !hasPicked)
    for (const folder of new Set([root, process.cwd()])) discovery.addOptional(path.join(folder, STORE));
}
