import fs from "node:fs";
import { usageError } from "../base/diagnostics.js";
import { printable } from "../base/text.js";
import type { Tracefile } from "../formats/lcov/tracefile.js";
import { nativePath } from "../host/files.js";
import { isStandardOutput, writing } from "../host/output.js";
import { renderList } from "../report/lcov-list.js";
import { renderRates } from "../report/lcov-text.js";
import { dataFilesIn, geninfo } from "./geninfo.js";
import { LcovJob, totalsOfSources } from "./lcov-job.js";
import type { LcovOptions, LcovResult } from "./lcov-options.js";
import { Wildcards } from "./lcov-patterns.js";

const OPERATIONS = [
  "capture",
  "zerocounters",
  "addTracefile",
  "extract",
  "remove",
  "intersect",
  "subtract",
  "summary",
  "list",
] as const;

/** Does what `lcov` does. */
export async function lcov(options: LcovOptions): Promise<LcovResult> {
  const { operands = [], outputFile = "-" } = options;
  const [operation, other] = OPERATIONS.filter((name) => options[name]);
  if (!operation || other)
    throw usageError(
      `${other ? "Only" : "Need"} one of the options -z, -c, -a, -e, -r, -l, --summary, --intersect and --subtract.`,
    );
  const takesOperands = ["extract", "remove", "intersect", "subtract", "summary"].includes(operation);
  if (!takesOperands && operands.length > 0) throw usageError(`Extra parameter found: '${operands.join(" ")}'.`);
  if (operation === "capture") return geninfo({ ...options, outputFile });
  const isReport = ["zerocounters", "summary", "list"].includes(operation);
  const job = new LcovJob(options, !isReport && isStandardOutput(outputFile));
  if (operation === "zerocounters") return zeroCounters(options, job);

  const patterns = new Wildcards(operation === "extract" || operation === "remove" ? operands : []);
  const named = [options[operation] ?? []].flat();
  const isSetOperation = operation === "intersect" || operation === "subtract";
  if (isSetOperation && operands.length === 0)
    throw usageError(`--${operation} needs a tracefile to start from, such as: lcov a.info --${operation} b.info`);
  if (operation === "addTracefile") job.tell("Combining tracefiles.\n");
  const trace = await job.read(isSetOperation ? operands : operation === "summary" ? [...named, ...operands] : named);
  if (isSetOperation) trace.compare(await job.read(named), operation);
  else if (operation === "extract" || operation === "remove") select(trace, patterns, operation === "extract", job);

  const totals = totalsOfSources(trace);
  const rates = renderRates("Summary", totals, [
    "lines",
    "functions",
    "branches",
    ...job.kinds.filter((kind) => kind === "conditions"),
  ]);
  if (operation === "list") {
    const files = [...trace.sources.keys()]
      .sort()
      .map((source): [string, typeof totals] => [source, totalsOfSources(trace, [source])]);
    const { listFullPath, listWidth: width = 80, listTruncateMax: truncateMax = 20 } = options;
    job.write(undefined, (out) =>
      out.text(renderList(files, totals, listFullPath ? undefined : { width, truncateMax })),
    );
  } else if (operation === "summary") job.write(undefined, (out) => out.text(rates));
  else {
    if (!isStandardOutput(outputFile)) job.tell(`Writing data to ${printable(outputFile)}\n`);
    job.save(trace, outputFile);
    job.tell(rates);
  }
  return job.finish(totals, patterns);
}

function select({ sources }: Tracefile, patterns: Wildcards, keepsMatches: boolean, job: LcovJob): void {
  const all = [...sources.keys()].sort();
  const matches = new Set(all.filter((source) => patterns.matches(source)));
  for (const source of all) if (matches.has(source) !== keepsMatches) sources.delete(source);
  const lines = [...matches].map((source) => `${keepsMatches ? "Extracting" : "Removing"} ${printable(source)}\n`);
  job.tell(`${lines.join("")}${keepsMatches ? "Extracted" : "Deleted"} ${matches.size} files\n`);
}

function zeroCounters(options: LcovOptions, job: LcovJob): LcovResult {
  if (!options.directory?.length)
    throw usageError("-z needs --directory. For the kernel, write to /sys/kernel/debug/gcov/reset.");
  for (const folder of options.directory) {
    job.tell(
      `Deleting all .da files in ${printable(folder)}${options.recursion === false ? "" : " and subdirectories"}\n`,
    );
    for (const file of dataFilesIn(folder, [".gcda"], options))
      if (file.endsWith(".gcda")) writing(file, () => fs.unlinkSync(nativePath(file)));
  }
  job.tell("Done.\n");
  return { exitCode: 0 };
}
