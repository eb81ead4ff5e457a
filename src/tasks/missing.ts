import { type Diagnostic, usageError } from "../base/diagnostics.js";
import { suggestion } from "../base/suggestion.js";
import { SourceReader } from "../host/source-reader.js";
import { isMetric, METRICS, type Metric } from "../model/metrics.js";
import type { Gap } from "../report/gap.js";
import { gapsIn } from "../report/gaps.js";
import { addDiff } from "./comparisons.js";
import { presented } from "./input-diagnostics.js";
import type { MeasureOptions } from "./input-options.js";
import { demanglerFor, measure } from "./measure.js";

/** The options of `arcwise missing`. With `diffBase`, only changed lines are looked at. */
export interface MissingOptions extends MeasureOptions {
  /** The default is all of them. */
  metrics?: Metric[];
  /** List each run of missed lines once. */
  ranges?: boolean;
}

export interface MissingResult {
  /** By path, line and column. */
  gaps: Gap[];
  diagnostics: Diagnostic[];
}

/**
 * Lists what is not covered.
 *
 * @throws {ArcwiseError} if an option is wrong, or no input is usable.
 */
export async function missing(options: MissingOptions = {}): Promise<MissingResult> {
  const { metrics = METRICS, diffBase } = options;
  const stranger = metrics.find((metric): boolean => !isMetric(metric));
  if (stranger !== undefined)
    throw usageError(`--metrics: '${stranger}' is not a metric. ${suggestion(stranger, METRICS)}`);
  const measurement = await measure(options);
  if (diffBase !== undefined) await addDiff(measurement, diffBase);
  const files = measurement.files.filter(({ changedLines }) => diffBase === undefined || changedLines);
  const settings = { metrics, joinsLines: options.ranges ?? false, demangle: await demanglerFor(files) };
  const reader = new SourceReader();
  return {
    gaps: files.flatMap((file) =>
      gapsIn(file, file.isChanged ? undefined : reader.read(file.coverage.path), {
        ...settings,
        within: file.changedLines,
      }),
    ),
    diagnostics: await presented(measurement.diagnostics, measurement.root, options.strict),
  };
}
