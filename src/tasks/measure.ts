import { withSourceBranches } from "../analysis/branch-selection.js";
import { withDecisionsAsOutcomes } from "../analysis/decision-outcomes.js";
import { applyExclusions } from "../analysis/exclusions.js";
import { withSpansAsLines } from "../analysis/span-lines.js";
import { Arena } from "../base/arena.js";
import type { Diagnostic } from "../base/diagnostics.js";
import { shownPath } from "../base/paths.js";
import { compareText } from "../base/text.js";
import { type Demangle, loadDemangler } from "../host/demangler.js";
import { METRICS } from "../model/metrics.js";
import { totalsOf } from "../model/totals.js";
import { hasMangledNames } from "../report/function-list.js";
import type { MeasuredFile } from "../report/measured-file.js";
import { type Collection, type CollectSettings, collect } from "./collect.js";
import { missingSources, nothingCounted, noUsableInput, presented, unmatchedPatterns } from "./input-diagnostics.js";
import type { MeasureOptions } from "./input-options.js";
import { checkVariant, pathsOf, settingsFor } from "./input-settings.js";
import type { SourceSettings } from "./source-registry.js";
import { SourceReview } from "./source-review.js";

export interface Measurement {
  root: string;
  /** Ordered by their shown paths. */
  files: MeasuredFile[];
  collection: Collection;
  /** Not yet presented, so that more can be added. */
  diagnostics: Diagnostic[];
}

/** What only Arcwise's own jobs choose. */
type Manner = Omit<CollectSettings, keyof SourceSettings> & { searchesSources: boolean; takesFingerprints: boolean };

/** Loading the demangler takes time, which C does not need to spend. */
export async function demanglerFor(files: MeasuredFile[]): Promise<Demangle> {
  return files.some(({ coverage }) => hasMangledNames(coverage)) ? loadDemangler() : (symbol) => symbol;
}

/** Reads and merges all inputs, and works out what counts in each source. */
export async function measure(
  options: MeasureOptions,
  { takesFingerprints = false, ...manner }: Partial<Manner> = {},
): Promise<Measurement> {
  checkVariant(options.mcdc);
  const settings = { ...settingsFor(options), ...manner };
  const { root } = settings;
  const review = await SourceReview.of(options, root);
  const paths = pathsOf(options);
  const collection = await collect(paths, settings, options.jobs, options.onProgress);
  if (collection.inputs.objects + collection.inputs.reports === 0)
    throw noUsableInput(paths, await presented(collection.diagnostics, root, options.strict));

  review.compareTimes(collection);
  const arena = new Arena();
  const files = withDecisionsAsOutcomes(withSpansAsLines(collection.files), options.mcdc)
    .filter((file) => METRICS.some((metric) => file[metric].counts.length > 0))
    .map((file): MeasuredFile => {
      const reviewed = review.review(file, takesFingerprints);
      const { file: coverage, applied } = applyExclusions(
        options.branches === "all" ? reviewed : withSourceBranches(reviewed, arena),
      );
      const isChanged = review.changed.has(file.path);
      return {
        shown: shownPath(root, file.path),
        coverage,
        totals: totalsOf(coverage),
        exclusions: applied,
        isChanged,
      };
    })
    .sort((left, right) => compareText(left.shown, right.shown));
  const diagnostics = [
    ...collection.diagnostics,
    ...missingSources(collection),
    ...unmatchedPatterns(settings, collection.matchedPatterns),
    ...review.diagnostics,
    ...review.idleRules(new Set(files.flatMap(({ exclusions }) => exclusions.map(({ origin }) => origin)))),
    ...(files.length === 0 ? [nothingCounted()] : []),
  ];
  return { root, files, collection, diagnostics };
}
