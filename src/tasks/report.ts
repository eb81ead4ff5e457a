import path from "node:path";
import { type Gate, isPatchMeasure, judge, parseGate } from "../analysis/gates.js";
import { emptyPatch } from "../analysis/patch.js";
import { usageError } from "../base/diagnostics.js";
import { realPathOf } from "../host/files.js";
import { isStandardOutput } from "../host/output.js";
import { sumTotals } from "../model/totals.js";
import { type Report, summarize, summarizeMcdc } from "../report/summary.js";
import { filesRead, presented, protectInputs } from "./input-diagnostics.js";
import { demanglerFor, measure } from "./measure.js";
import { outputsOf, type ReportOptions } from "./report-options.js";
import { writeOutputs } from "./report-outputs.js";

/**
 * Finds the coverage data under some paths, merges it, and writes the outputs asked for. Bad input
 * costs only its own part, and shows in the result's diagnostics. A gate that fails shows in its `gates`.
 *
 * @throws {ArcwiseError} if an option is wrong, no input is usable, or an output cannot be written.
 */
export async function report(options: ReportOptions = {}): Promise<Report> {
  const { diffBase, baseline: snapshot } = options;
  const gates = gatesOf(options);
  const targets = checkedTargets(options);
  const measurement = await measure(options, { takesFingerprints: snapshot !== undefined });
  const { root, files, collection } = measurement;
  protectInputs(
    [
      ...filesRead(collection),
      ...[options.suppressions ?? [], snapshot ?? []].flat().map((file) => realPathOf(file) ?? file),
    ],
    targets,
  );

  const diff =
    diffBase === undefined ? undefined : await (await import("./comparisons.js")).addDiff(measurement, diffBase);
  const baseline =
    snapshot === undefined
      ? undefined
      : await (await import("./comparisons.js")).addBaseline(measurement, options, snapshot, diff);
  const listsFunctions = options.listFunctions || [options.json ?? []].flat().length > 0;
  const demangle = listsFunctions ? await demanglerFor(files) : undefined;
  const totals = sumTotals(files.map((file) => file.totals));
  if (diff && !totals.patch) Object.assign(totals, emptyPatch());

  const diagnostics = await presented(measurement.diagnostics, root, options.strict);
  const hasLostCode = diagnostics.some(({ lost }) => lost === "code");
  const scores = files.map((file) => ({ path: file.shown, totals: file.totals, baseline: file.changes?.totals }));
  const result: Report = {
    formatVersion: 1,
    totals,
    files: files.map((file) => summarize(file, demangle)),
    inputs: collection.inputs,
    ...summarizeMcdc(files),
    ...(diff && { diff: { base: diffBase ?? "", commit: diff.commit } }),
    ...(baseline && { baseline }),
    ...(gates.length > 0 && {
      gates: gates.map((gate) => judge(gate, { totals, baseline: baseline?.totals }, scores, hasLostCode)),
    }),
    diagnostics,
  };
  await writeOutputs({ options, measurement, result, top: diff?.top ?? root });
  return result;
}

function gatesOf({ failUnder = [], failUnderFile = [], diffBase, baseline }: ReportOptions): Gate[] {
  const gates = [
    ...failUnder.map((text) => parseGate(text, false)),
    ...failUnderFile.map((text) => parseGate(text, true)),
  ];
  for (const { metric, minimum } of gates) {
    if (isPatchMeasure(metric) && diffBase === undefined)
      throw usageError(`A gate on '${metric}' needs --diff-base, to say which lines changed.`);
    if (minimum === "baseline" && baseline === undefined)
      throw usageError(`The gate '${metric}=baseline' needs --baseline.`);
  }
  return gates;
}

function checkedTargets(options: ReportOptions): string[] {
  const outputs = outputsOf(options);
  if (options.diffBase === undefined && outputs.some(({ kind }) => kind === "githubAnnotations"))
    throw usageError("--github-annotations needs --diff-base, to say which lines changed.");
  const targets = outputs.map(({ target }) => target);
  if (targets.includes("")) throw usageError("An output needs a file name, or - for standard output.");
  const places = targets.map((target) => (isStandardOutput(target) ? "-" : path.resolve(target)));
  const repeated = places.findIndex((place, index) => places.indexOf(place) < index);
  if (repeated >= 0) throw usageError(`Two outputs are written to '${targets[repeated]}'. Give each its own file.`);
  return targets;
}
