import { changesSince } from "../analysis/baseline.js";
import { patchTotals } from "../analysis/patch.js";
import { ArcwiseError } from "../base/diagnostics.js";
import { statOf } from "../host/files.js";
import { diffSince, type WorkTreeDiff } from "../host/git.js";
import { sumTotals } from "../model/totals.js";
import type { MeasuredFile } from "../report/measured-file.js";
import type { BaselineSummary } from "../report/summary.js";
import type { MeasureOptions } from "./input-options.js";
import { type Measurement, measure } from "./measure.js";

/** Gives each source that the diff touches its changed lines, and their totals. */
export async function addDiff({ root, files, diagnostics }: Measurement, base: string): Promise<WorkTreeDiff> {
  const diff = await diffSince(
    base,
    root,
    files.map(({ coverage }) => coverage.path),
  );
  diagnostics.push(...diff.diagnostics);
  const byPath = new Map(diff.files.map((entry) => [entry.newPath, entry]));
  for (const file of files) {
    const changed = byPath.get(file.coverage.path)?.newLines.filter(([first, last]) => first <= last);
    if (!changed?.length) continue;
    file.changedLines = changed;
    Object.assign(file.totals, patchTotals(file.coverage, changed));
  }
  return diff;
}

/** Gives each source its gains and losses. The baseline is counted by the same options. */
export async function addBaseline(
  { files, diagnostics }: Measurement,
  options: MeasureOptions,
  snapshot: string,
  diff: WorkTreeDiff | undefined,
): Promise<BaselineSummary> {
  if (!statOf(snapshot))
    throw new ArcwiseError(
      "failed",
      `${snapshot}: there is no such baseline. Make one with arcwise merge -o, or leave --baseline out.`,
    );
  const baseline = await measure({ ...options, paths: [snapshot], onProgress: undefined });
  // What the baseline lacks is no loss to this run, but it makes the comparison unsound.
  for (const { lost, ...entry } of baseline.diagnostics)
    if (lost) diagnostics.push({ ...entry, message: `In the baseline: ${entry.message}` });

  const unmatched = new Map(baseline.files.map((file) => [file.coverage.path, file]));
  const take = (path: string | undefined): MeasuredFile | undefined => {
    const file = unmatched.get(path ?? "");
    unmatched.delete(path ?? "");
    return file;
  };
  const namesakes = files.map(({ coverage }) => take(coverage.path));
  const oldPaths = new Map(diff?.files.map(({ newPath, oldPath }) => [newPath, oldPath]));
  const byText = new Map(
    [...unmatched].flatMap(([path, { coverage }]) => coverage.fingerprints.map((text) => [text, path])),
  );
  const summary = { totals: sumTotals(baseline.files.map(({ totals }) => totals)), gained: 0, lost: 0 };
  files.forEach((file, index) => {
    const { path, fingerprints } = file.coverage;
    const before = namesakes[index] ?? take(oldPaths.get(path)) ?? take(byText.get(fingerprints[0]));
    file.changes = changesSince(before?.coverage, file.coverage);
    summary.gained += file.changes.gained.length;
    summary.lost += file.changes.lost.length;
  });
  return { ...summary, removed: [...unmatched.values()].map(({ shown }) => shown) };
}
