import type { ByteWriter } from "../base/byte-writer.js";
import { shownPath } from "../base/paths.js";
import { compareText } from "../base/text.js";
import { writeLcovRecord } from "../formats/lcov/write-lcov.js";
import { writeOutput } from "../host/output.js";
import { SourceReader } from "../host/source-reader.js";
import { OUTCOME_METRICS } from "../model/metrics.js";
import { writeAnnotations } from "../report/exports/annotations.js";
import { writeBadge } from "../report/exports/badge.js";
import { writeCobertura } from "../report/exports/cobertura.js";
import { writeCsv } from "../report/exports/csv.js";
import { writeMarkdown } from "../report/exports/markdown.js";
import { writeSonar } from "../report/exports/sonar.js";
import type { Gap } from "../report/gap.js";
import { gapsIn } from "../report/gaps.js";
import { DEFAULT_TITLE, type Report } from "../report/summary.js";
import { demanglerFor, type Measurement } from "./measure.js";
import { type OutputKind, outputsOf, type ReportOptions } from "./report-options.js";

export interface Finished {
  options: ReportOptions;
  measurement: Measurement;
  result: Report;
  /** The top of the work tree, if a diff was made. */
  top: string;
}

const WRITERS: Record<OutputKind, (target: string, finished: Finished) => void | Promise<void>> = {
  lcov: (target, { measurement }) => writeOutput(target, (out) => writeTracefile(out, measurement)),
  json: (target, { result }) => writeOutput(target, (out) => out.text(`${JSON.stringify(result, undefined, 2)}\n`)),
  sonar: (target, { measurement }) => writeOutput(target, (out) => writeSonar(out, measurement.files)),
  csv: (target, { result }) => writeOutput(target, (out) => writeCsv(out, result)),
  badge: (target, { result }) => writeOutput(target, (out) => writeBadge(out, result.totals.lines)),
  markdown: (target, { result, options }) =>
    writeOutput(target, (out) => writeMarkdown(out, result, options.title ?? DEFAULT_TITLE)),
  githubAnnotations: (target, finished) => writeOutput(target, (out) => writeAnnotations(out, changedGaps(finished))),
  async cobertura(target, { measurement: { root, files } }) {
    const demangle = await demanglerFor(files);
    writeOutput(target, (out) => writeCobertura(out, root, files, demangle));
  },
  async html(target, { measurement: { root, files, collection }, result, options }) {
    const { writeHtml } = await import("./html.js");
    const inputFiles = collection.inputFiles.map(({ path }) => shownPath(root, path));
    await writeHtml(
      target,
      { title: options.title ?? DEFAULT_TITLE, report: result, files, inputFiles },
      await demanglerFor(files),
    );
  },
};

export async function writeOutputs(finished: Finished): Promise<void> {
  for (const { kind, target } of outputsOf(finished.options)) await WRITERS[kind](target, finished);
}

function writeTracefile(out: ByteWriter, { files, collection }: Measurement): void {
  const hasOwnFamilies =
    collection.inputs.reports > 0 || files.some(({ coverage }) => coverage.regions.counts.length > 0);
  for (const { coverage, totals } of files.toSorted((left, right) =>
    compareText(left.coverage.path, right.coverage.path),
  ))
    writeLcovRecord(out, coverage, totals, hasOwnFamilies);
}

function changedGaps({ measurement, top }: Finished): Gap[] {
  const reader = new SourceReader();
  const settings = { metrics: ["lines" as const, ...OUTCOME_METRICS], joinsLines: true, demangle: String };
  return measurement.files.flatMap((file) => {
    const { changedLines: within, coverage } = file;
    return within
      ? gapsIn({ ...file, shown: shownPath(top, coverage.path) }, reader.read(coverage.path), { ...settings, within })
      : [];
  });
}
