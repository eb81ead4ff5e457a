import path from "node:path";
import { ArcwiseError, usageError } from "../base/diagnostics.js";
import { commonFolder, shownPath } from "../base/paths.js";
import { WATERMARKS } from "../base/percent.js";
import { compareText } from "../base/text.js";
import type { ItemKind } from "../formats/lcov/tracefile.js";
import { realPathOf } from "../host/files.js";
import { withScratchFolder } from "../host/scratch.js";
import type { Metric } from "../model/metrics.js";
import { sumTotals, tallyCounts, totalsOf } from "../model/totals.js";
import { without } from "../model/without.js";
import { renderRates, traceTotals } from "../report/lcov-text.js";
import type { MeasuredFile } from "../report/measured-file.js";
import { DEFAULT_TITLE, summarizeMcdc } from "../report/summary.js";
import { addBaseline } from "./comparisons.js";
import { writeHtml } from "./html.js";
import { presented } from "./input-diagnostics.js";
import { kindsOf, LcovJob } from "./lcov-job.js";
import type { GenhtmlOptions, LcovResult } from "./lcov-options.js";
import { tracefilesNamed } from "./lcov-patterns.js";
import { demanglerFor, measure } from "./measure.js";

const METRIC_OF: Record<ItemKind, Metric> = {
  lines: "lines",
  functions: "functions",
  branches: "branches",
  conditions: "mcdc",
};

/** Does what `genhtml` does, with Arcwise's own report. The rates that it prints are lcov's. */
export async function genhtml(options: GenhtmlOptions): Promise<LcovResult> {
  if (options.tracefiles.length === 0) throw usageError("No filename specified. Name a tracefile.");
  const { include, exclude, substitute, omitLines, eraseFunctions, forgetTestNames } = options;
  const isRewritten =
    forgetTestNames || [include, exclude, substitute, omitLines, eraseFunctions].some((list) => list?.length);
  // Branches and conditions stay in the pages unless they are turned off. Names are always demangled there.
  const job = new LcovJob({ branchCoverage: true, mcdcCoverage: true, ...options, demangleCpp: false }, false);
  const inputFiles = options.tracefiles.flatMap(tracefilesNamed);
  if (!isRewritten) return writePages(inputFiles, inputFiles, options, job);
  return withScratchFolder(async (scratch) => {
    const rewritten = path.join(scratch, "filtered.info");
    job.save(await job.read(inputFiles), rewritten);
    return writePages([rewritten], inputFiles, options, job);
  });
}

async function writePages(
  paths: string[],
  inputFiles: string[],
  options: GenhtmlOptions,
  job: LcovJob,
): Promise<LcovResult> {
  const { outputDirectory = ".", prefix, baselineFile, hiLimit, medLimit } = options;
  const counting = {
    root: options.sourceDirectory,
    allFiles: true,
    markers: false,
    branches: options.filterBranches ? "source" : "all",
  } as const;
  const measurement = await measure({ ...counting, paths });
  if (measurement.files.length === 0)
    throw new ArcwiseError("failed", `no valid records found in tracefile ${inputFiles.join(", ")}. Capture it again.`);
  const baseline =
    baselineFile === undefined ? undefined : await addBaseline(measurement, counting, baselineFile, undefined);
  const absolute = measurement.files.map(({ coverage }) => coverage.path).filter((file) => path.isAbsolute(file));
  const root =
    prefix === false
      ? path.sep
      : prefix === undefined
        ? commonFolder(absolute)
        : (realPathOf(prefix) ?? path.resolve(prefix));
  const files = measurement.files
    .map((file) => ({ ...withOnly(job.kinds, file), shown: shownPath(root, file.coverage.path) }))
    .sort((left, right) => compareText(left.shown, right.shown));
  const diagnostics = await presented(measurement.diagnostics, root);
  const report = {
    totals: sumTotals(files.map(({ totals }) => totals)),
    inputs: measurement.collection.inputs,
    ...summarizeMcdc(files),
    baseline,
    diagnostics,
  };
  const watermarks: [number, number] = [
    (medLimit ?? 100 * WATERMARKS[0]) / 100,
    (hiLimit ?? 100 * WATERMARKS[1]) / 100,
  ];
  const look = {
    title: options.title ?? DEFAULT_TITLE,
    tabSize: options.numSpaces,
    watermarks,
    isDark: options.darkMode,
    hidesText: options.source === false,
  };
  job.tell(`Found ${files.length} entries.\nGenerating output.\n`);
  await writeHtml(`${outputDirectory}/`, { ...look, report, files, inputFiles }, await demanglerFor(files));
  job.complain(diagnostics);

  const totals = traceTotals((kind) => files.map(({ coverage }) => tallyCounts(coverage[METRIC_OF[kind]].counts, 1)));
  job.tell(renderRates("Overall", totals, kindsOf(options), options.precision));
  return job.finish(totals);
}

function withOnly(kinds: ItemKind[], file: MeasuredFile): MeasuredFile {
  const dropped = Object.entries(METRIC_OF).filter(([kind]) => !kinds.includes(kind as ItemKind));
  if (dropped.length === 0) return file;
  const coverage = without(
    file.coverage,
    Object.fromEntries(
      dropped.map(([, metric]) => [metric, new Uint8Array(file.coverage[metric].counts.length).fill(1)]),
    ),
  );
  return { ...file, coverage, totals: totalsOf(coverage) };
}
