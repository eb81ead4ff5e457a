import { fingerprintOf } from "../analysis/fingerprint.js";
import { Markers, mayHaveMarkers } from "../analysis/markers.js";
import { misfitLine } from "../analysis/source-fit.js";
import { mayHaveUnwrittenBranches, withUnwrittenMarked } from "../analysis/unwritten-branches.js";
import { type Diagnostic, warning } from "../base/diagnostics.js";
import { shownPath } from "../base/paths.js";
import type { SourceText } from "../base/source-text.js";
import { type Demangle, loadDemangler } from "../host/demangler.js";
import { SourceReader } from "../host/source-reader.js";
import type { FileCoverage } from "../model/coverage.js";
import { type Exclusion, isFromMarker, sortedExclusions } from "../model/exclusion.js";
import { functionExtents } from "../model/function-extents.js";
import type { Collection } from "./collect.js";
import { type ExclusionRule, rulesOf } from "./exclusion-rules.js";
import type { InputOptions } from "./input-options.js";

/** If so many sources are all newer than their data, they were checked out afresh, and their times say nothing. */
const LEAST_FILES_OF_A_CHECKOUT = 3;

/** Looks at each source's text: for what is to be excluded, and for whether it is still the one that was measured. */
export class SourceReview {
  readonly diagnostics: Diagnostic[] = [];
  /** The sources whose text is not the one that their counts are for. */
  readonly changed: Set<string> = new Set();
  /** The sources that are newer than all that was compiled from them. */
  private newer = new Set<string>();
  private areAllNewer = false;
  private readonly reader = new SourceReader();

  private constructor(
    private readonly root: string,
    private readonly usesMarkers: boolean,
    private readonly rules: ExclusionRule[],
    private readonly demangle: Demangle,
  ) {}

  static async of(options: InputOptions, root: string): Promise<SourceReview> {
    const rules = rulesOf(options);
    const demangle = rules.some(({ usesNames }) => usesNames) ? await loadDemangler() : (name: string) => name;
    return new SourceReview(root, options.markers ?? true, rules, demangle);
  }

  compareTimes({ files, sources }: Collection): void {
    const dated = files.flatMap(({ path }) => {
      const { modifiedAt, compiledAt = 0 } = sources.get(path) ?? {};
      return modifiedAt !== undefined && compiledAt > 0 ? { path, isNewer: modifiedAt > compiledAt } : [];
    });
    this.newer = new Set(dated.flatMap(({ path, isNewer }) => (isNewer ? path : [])));
    this.areAllNewer = dated.length >= LEAST_FILES_OF_A_CHECKOUT && this.newer.size === dated.length;
  }

  /** Adds the source's exclusions, marks the branches that it does not show, and takes its fingerprint if that is wanted. */
  review(file: FileCoverage, takesFingerprint: boolean): FileCoverage {
    const { usesMarkers, rules, demangle } = this;
    const isStored = file.fingerprints.length > 0;
    // A snapshot has the marks that its own text called for.
    const isCpp = !isStored && mayHaveUnwrittenBranches(file);
    const needsText =
      usesMarkers || takesFingerprint || isStored || isCpp || this.newer.has(file.path) || rules.length > 0;
    let text = needsText ? this.reader.read(file.path) : undefined;
    const fingerprint = text && (takesFingerprint || isStored) ? fingerprintOf(text) : undefined;
    if (file.fingerprints.length > 1 || (isStored && text && file.fingerprints[0] !== fingerprint)) {
      this.noteChange(file);
      // What was stored with the counts fits their lines, and today's text may not.
      text = undefined;
    }
    if (text && this.newer.has(file.path) && !this.fits(file, text)) text = undefined;
    const subject = {
      file,
      shown: rules.length > 0 ? shownPath(this.root, file.path) : "",
      text: () => text,
      demangle,
    };
    const exclusions = [
      ...file.exclusions.filter((exclusion) => usesMarkers || !isFromMarker(exclusion)),
      ...(text && usesMarkers ? this.markersIn(file, text) : []),
      ...rules.flatMap((rule) => rule.find(subject)),
    ];
    const fingerprints = isStored || !text || fingerprint === undefined ? file.fingerprints : [fingerprint];
    const marked = text && isCpp ? withUnwrittenMarked(file, text) : file;
    return { ...marked, exclusions: exclusions.length > 1 ? sortedExclusions(exclusions) : exclusions, fingerprints };
  }

  /** Warns of each rule whose origin is not among those that were of use. */
  idleRules(used: Set<string>): Diagnostic[] {
    return this.rules
      .filter(({ origin }) => !used.has(origin))
      .map(({ origin, file }) =>
        file === undefined
          ? warning("unmatched-pattern", undefined, `${origin} matches no code. Check the pattern, or remove it.`)
          : warning(
              "unmatched-suppression",
              file,
              `Its ${origin.replace(/.*, /, "")} matches no code. Update it, or remove it.`,
            ),
      );
  }

  private markersIn(file: FileCoverage, text: SourceText): Exclusion[] {
    if (!mayHaveMarkers(text.bytes)) return [];
    const { exclusions, faults } = new Markers(text, functionExtents(file.functions));
    for (const { id, message } of faults) this.diagnostics.push(warning(id, file.path, message));
    return exclusions;
  }

  private fits(file: FileCoverage, text: SourceText): boolean {
    const misfit = misfitLine(file, text);
    const cause =
      misfit === undefined
        ? "It is newer than what was compiled from it, so counts may stand beside the wrong lines."
        : `It has changed since it was compiled: its line ${misfit} no longer fits the counts. Its markers were not used.`;
    if (misfit !== undefined || !this.areAllNewer)
      this.diagnostics.push(warning("changed-source", file.path, `${cause} Build and run again.`));
    if (misfit !== undefined) this.changed.add(file.path);
    return misfit === undefined;
  }

  private noteChange({ path, fingerprints }: FileCoverage): void {
    const message =
      fingerprints.length > 1
        ? "Its counts were merged from snapshots of different texts, so their lines may not agree. Merge only runs of one revision."
        : "It has changed since its snapshot was made, so counts may stand beside the wrong lines. Check out that revision, or measure again.";
    this.diagnostics.push(warning("changed-source", path, message));
    this.changed.add(path);
  }
}
