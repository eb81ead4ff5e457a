import fs from "node:fs";
import path from "node:path";
import { ArcwiseError, usageError } from "../base/diagnostics.js";
import { isWithin } from "../base/paths.js";
import { printable } from "../base/text.js";
import { addCaptured } from "../formats/lcov/from-coverage.js";
import { deriveFunctionCounts } from "../formats/lcov/record-edits.js";
import type { Tracefile } from "../formats/lcov/tracefile.js";
import { nativePath, realPathOf, statOf } from "../host/files.js";
import { isStandardOutput } from "../host/output.js";
import { presented } from "./input-diagnostics.js";
import { LcovJob, totalsOfSources } from "./lcov-job.js";
import type { GeninfoOptions, LcovResult } from "./lcov-options.js";
import { measure } from "./measure.js";
import { reading } from "./tool-console.js";

/** Does what `geninfo` does. */
export async function geninfo(options: GeninfoOptions): Promise<LcovResult> {
  const { directory = [], outputFile, initial, all } = options;
  if (directory.length === 0)
    throw usageError("a folder is needed. Name it with --directory; the kernel's data is in /sys/kernel/debug/gcov.");
  const job = new LcovJob(options, outputFile !== undefined && isStandardOutput(outputFile));
  const test = (options.testName ?? "").replace(/\W/g, "_");
  if (test !== (options.testName ?? ""))
    job.warn(`a test's name has only letters, digits and _, so it is now ${test}.`);
  const extensions = initial ? [".gcno"] : all ? [".gcda", ".gcno"] : [".gcda"];
  job.tell(`Capturing coverage data from ${printable(directory.join(" "))}\n`);
  const files = directory.flatMap((folder) => {
    const found = dataFilesIn(folder, extensions, options);
    if (found.length === 0)
      job.warn(`no ${extensions[0]} files found in ${folder} - skipping! arcwise doctor says why.`);
    else job.tell(`Found ${found.length} ${initial ? "graph" : "data"} files in ${printable(folder)}\n`);
    return found;
  });
  let trace: Tracefile | undefined;
  for (const batch of outputFile === undefined ? files.map((file) => [file]) : [files]) {
    trace = await capture(batch, test, options, job);
    job.save(trace, outputFile ?? `${batch[0]}.info`);
  }
  job.tell("Finished .info-file creation\n");
  return job.finish(trace && totalsOfSources(trace));
}

export function dataFilesIn(top: string, extensions: string[], { follow, recursion = true }: GeninfoOptions): string[] {
  const stats = statOf(top);
  if (!stats) throw new ArcwiseError("failed", `cannot read ${top}: there is no such folder. Name the build folder.`);
  if (!stats.isDirectory()) return [top];
  const found: string[] = [];
  const folders = new Map([[realPathOf(top), top]]);
  for (const folder of folders.values()) {
    for (const entry of reading(folder, () => fs.readdirSync(nativePath(folder), { withFileTypes: true }))) {
      const file = path.join(folder, entry.name);
      const isFolder = entry.isDirectory() || (follow && entry.isSymbolicLink() && statOf(file)?.isDirectory());
      if (!isFolder && extensions.includes(path.extname(file))) found.push(file);
      else if (isFolder && recursion && !folders.has(realPathOf(file))) folders.set(realPathOf(file), file);
    }
  }
  return found.sort();
}

async function capture(files: string[], test: string, options: GeninfoOptions, job: LcovJob): Promise<Tracefile> {
  const { directory = [], baseDirectory, buildDirectory = [], initial = false, external = true } = options;
  const trace = job.newTracefile();
  if (files.length === 0) return trace;
  const {
    root,
    files: measured,
    diagnostics,
  } = await measure(
    {
      paths: files,
      root: baseDirectory,
      allFiles: true,
      markers: options.markers,
      branches: options.filterBranches ? "source" : "all",
      jobs: options.parallel,
    },
    { searchesSources: false, notesFolders: buildDirectory, readsCounts: !initial },
  );
  job.complain(await presented(diagnostics, root));
  const own = [
    ...directory.map((given) => (statOf(given)?.isFile() ? path.dirname(given) : given)),
    ...(baseDirectory ? [baseDirectory] : []),
  ].map((folder) => realPathOf(folder) ?? folder);
  for (const { coverage } of measured)
    if (external || own.some((folder) => isWithin(folder, coverage.path)))
      addCaptured(trace, coverage, { kinds: job.kinds, test });
  if (options.deriveFuncData) for (const [, record] of trace.records()) deriveFunctionCounts(record);
  return job.filtered(trace, options.markers === false ? [] : options.ownMarkers);
}
