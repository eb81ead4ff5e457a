import { patternLabel } from "../analysis/source-filter.js";
import { Arena } from "../base/arena.js";
import { type Diagnostic, warning } from "../base/diagnostics.js";
import { Discovery } from "../host/discovery.js";
import { tuneEngineFor } from "../host/engine-tuning.js";
import { pairGcovFiles } from "../host/gcov-pairs.js";
import { llvmInputsOf } from "../host/llvm-inputs.js";
import { deservesThreads } from "../host/thread-count.js";
import { JobCounter, Workers } from "../host/workers.js";
import type { FileCoverage } from "../model/coverage.js";
import { mergeFiles } from "../model/merge.js";
import { GcovCollector, workOf } from "./gcov-collector.js";
import type { CollectRequest } from "./gcov-collector-thread.js";
import type { Share } from "./share.js";
import type { SourceSettings } from "./source-registry.js";

export interface Collection {
  files: FileCoverage[];
  diagnostics: Diagnostic[];
  /** Every input file that was found. */
  inputFiles: string[];
  compilers: string[];
  objects: number;
  objectsRun: number;
}

/** Finds the coverage data under some paths, and reads and merges it on as many threads as repay their start. */
export async function collect(
  paths: string[],
  settings: SourceSettings,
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
    for (const path of paths) discovery.add(path);
    const { pairs, diagnostics } = pairGcovFiles(discovery);
    // Largest first, so that the threads finish together.
    pairs.sort((left, right) => right.size - left.size);

    const llvm = llvmInputsOf(discovery, settings.root);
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
    const work = pairs.reduce((sum, pair) => sum + workOf(pair), 1);
    const collector = new GcovCollector(settings);
    const taken = collector.work(pairs, counter, (done) => onProgress?.(llvmPart + ((1 - llvmPart) * done) / work));
    shares.push(collector.finish(new Arena()));
    if (taken < pairs.length) shares.push(...(await workers.replies()));
    onProgress?.(1);

    const files = mergeFiles(shares.flatMap((share) => share.files));
    const objects = shares.reduce((sum, share) => sum + share.objects, 0);
    return {
      files,
      diagnostics: [
        ...discovery.diagnostics,
        ...diagnostics,
        ...shares.flatMap((share) => share.diagnostics),
        ...missingSources(files, shares),
        ...(objects > 0 ? unmatchedPatterns(settings, shares) : []),
      ],
      inputFiles: [...discovery.files.keys()],
      compilers: [...new Set(shares.flatMap((share) => share.compilers))].sort(),
      objects,
      objectsRun: shares.reduce((sum, share) => sum + share.objectsRun, 0),
    };
  } finally {
    workers.stop();
  }
}

function missingSources(files: FileCoverage[], shares: Share[]): Diagnostic[] {
  const missing = new Set(shares.flatMap((share) => share.missingSources));
  const message =
    "This source was not found; its counts are still in the report. Say where it is with --root or --map-path, or leave it out with --exclude.";
  return files
    .filter(({ path }) => missing.has(path) && !path.endsWith(">"))
    .map(({ path }) => warning("missing-source", path, message));
}

function unmatchedPatterns({ include, exclude }: SourceSettings, shares: Share[]): Diagnostic[] {
  const matched = new Set(shares.flatMap((share) => share.matchedPatterns));
  return [
    ...include.map((glob) => patternLabel("include", glob)),
    ...exclude.map((glob) => patternLabel("exclude", glob)),
  ]
    .filter((label) => !matched.has(label))
    .map((label) =>
      warning(
        "unmatched-pattern",
        undefined,
        `${label} matches no source. Patterns match paths as the table shows them, or absolute paths.`,
      ),
    );
}
