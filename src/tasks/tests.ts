import { smallSetOf, summarizeTests, type TestSummary, testsTouching } from "../analysis/test-selection.js";
import { ArcwiseError, type Diagnostic } from "../base/diagnostics.js";
import { statOf } from "../host/files.js";
import { diffSince } from "../host/git.js";
import type { MeasuredFile } from "../report/measured-file.js";
import { presented } from "./input-diagnostics.js";
import type { MeasureOptions } from "./input-options.js";
import { type Measurement, measure } from "./measure.js";

/** The options of `arcwise tests`. With `diffBase`, only the tests that ran changed code are listed. */
export interface TestsOptions extends MeasureOptions {
  /** List only a small set of the tests, which has the coverage of them all. */
  minimal?: boolean;
}

export interface TestsResult {
  /** By name. */
  tests: TestSummary[];
  diagnostics: Diagnostic[];
}

/**
 * Lists the named tests in the data.
 *
 * @throws {ArcwiseError} if an option is wrong, or no input names a test.
 */
export async function tests(options: TestsOptions = {}): Promise<TestsResult> {
  const { diffBase } = options;
  const measurement = await measure(options);
  const files = measurement.files.map(({ coverage }) => coverage);
  const all = summarizeTests(measurement.collection.inputs.tests, files);
  let names = all.map(({ name }) => name);
  if (diffBase !== undefined && all.length > 0) {
    const touching = await testsOfDiff(measurement, diffBase);
    names = names.filter((name) => touching.has(name));
  }
  // Asking which tests a change touches is what old data is for.
  const relevant = measurement.diagnostics.filter(({ id }) => diffBase === undefined || id !== "changed-source");
  const diagnostics = await presented(relevant, measurement.root, options.strict);
  if (all.length === 0)
    throw new ArcwiseError(
      "failed",
      "The data names no tests. Run each one with arcwise run --test NAME -- COMMAND.",
      diagnostics,
    );
  const chosen = new Set(options.minimal ? smallSetOf(names, files) : names);
  return { tests: all.filter(({ name }) => chosen.has(name)), diagnostics };
}

async function testsOfDiff({ root, files, collection, diagnostics }: Measurement, base: string): Promise<Set<string>> {
  const byPath = new Map(files.map((file) => [file.coverage.path, file]));
  const diff = await diffSince(base, root, [...byPath.keys()]);
  diagnostics.push(...diff.diagnostics);
  const measuredAt = collection.inputFiles.reduce(
    (latest, { modifiedAt }) => Math.max(latest, modifiedAt || Date.now()),
    0,
  );
  // Data from before the change has the old lines, and data from after it the new ones.
  const isOlder = ({ coverage: { path, fingerprints }, isChanged }: MeasuredFile): boolean =>
    fingerprints.length > 0 ? isChanged : (statOf(path)?.mtimeMs ?? 0) > measuredAt;
  return new Set(
    diff.files.flatMap(({ oldPath, newPath, oldLines, newLines }) => {
      const now = byPath.get(newPath ?? "");
      if (now && !isOlder(now)) return testsTouching(now.coverage, newLines);
      const before = byPath.get(oldPath ?? "");
      return before ? testsTouching(before.coverage, oldLines) : [];
    }),
  );
}
