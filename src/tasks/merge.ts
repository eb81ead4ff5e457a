import path from "node:path";
import { SourceFilter } from "../analysis/source-filter.js";
import { ArcwiseError, type Diagnostic, usageError } from "../base/diagnostics.js";
import { absoluteFrom, shownPath } from "../base/paths.js";
import { compareText } from "../base/text.js";
import { identityOf } from "../host/discovery.js";
import { realPathOf, statOf } from "../host/files.js";
import { interruptiblyAsync } from "../host/interruption.js";
import { withScratchFolder } from "../host/scratch.js";
import { SourceLocator } from "../host/source-locator.js";
import type { FileCoverage } from "../model/coverage.js";
import { type Collection, collect } from "./collect.js";
import {
  filesRead,
  missingSources,
  noUsableInput,
  presented,
  protectInputs,
  unmatchedPatterns,
} from "./input-diagnostics.js";
import type { InputOptions } from "./input-options.js";
import { pathsOf, settingsFor } from "./input-settings.js";
import { type FileStream, interleave, isSnapshot, streamOf, writeSnapshot } from "./snapshot-streams.js";
import { compileGlobs, type SourceSettings } from "./source-registry.js";
import { SourceReview } from "./source-review.js";
import { SnapshotReader } from "./text-files.js";

/** The options of `arcwise merge`. */
export interface MergeOptions extends InputOptions {
  /** Where to write the snapshot; `-` is standard output. It may be one of the snapshots that are read. */
  output: string;
}

export interface MergeResult {
  /** How many sources the snapshot has. */
  files: number;
  diagnostics: Diagnostic[];
}

/** More snapshots than this are merged in rounds, which bounds both memory and open files. */
const MOST_OPEN_SNAPSHOTS = 32;

/**
 * Writes all that the inputs hold as one snapshot. Snapshots among them are streamed.
 *
 * @throws {ArcwiseError} if an option is wrong, no input is usable, or the output cannot be written.
 */
export async function merge(options: MergeOptions): Promise<MergeResult> {
  if (!options.output) throw usageError("merge needs a file to write. Name it with -o, such as -o coverage.arcwise.");
  const settings = settingsFor(options);
  const review = await SourceReview.of(options, settings.root);
  const { snapshots, others } = await sortInputs(pathsOf(options));
  const collection = await collect(others, settings, options.jobs, options.onProgress);
  return interruptiblyAsync(() =>
    withScratchFolder((scratch) => new Merge(options, settings, review, scratch).run(snapshots, collection)),
  );
}

class Merge {
  private readonly filter: SourceFilter;
  private readonly locator: SourceLocator;
  private readonly readers = new Map<string, SnapshotReader>();
  private drafts = 0;

  constructor(
    private readonly options: MergeOptions,
    private readonly settings: SourceSettings,
    private readonly review: SourceReview,
    private readonly scratch: string,
  ) {
    this.filter = new SourceFilter(settings, compileGlobs);
    this.locator = new SourceLocator(settings);
  }

  async run(snapshots: string[], collection: Collection): Promise<MergeResult> {
    const { options, settings, review } = this;
    protectInputs(filesRead(collection), [options.output]);
    review.compareTimes(collection);
    const own = collection.files.map((file) => ({ ...file, path: shownPath(settings.root, file.path) }));
    const streams = [...(await this.fewStreams(snapshots)), sortedStream(own)];

    let diagnostics: Diagnostic[] = [];
    const origins = new Set<string>();
    const files = await writeSnapshot(options.output, this.reviewed(interleave(streams), origins), async () => {
      const readers = [...this.readers.values()];
      const parts = [
        { ...collection.inputs, diagnostics: collection.diagnostics },
        ...readers.map(({ provenance }) => provenance),
      ];
      const found = parts.flatMap((part) => part.diagnostics);
      if (collection.inputs.objects + collection.inputs.reports === 0 && !readers.some(({ isUsable }) => isUsable))
        throw noUsableInput(pathsOf(options), await presented(found, settings.root, options.strict));
      await this.protectDamagedOutput();
      const matched = new Set([...collection.matchedPatterns, ...this.filter.matched]);
      const advice = [
        ...missingSources(collection),
        ...unmatchedPatterns(settings, matched),
        ...review.diagnostics,
        ...review.idleRules(origins),
      ];
      diagnostics = await presented([...found, ...advice], settings.root, options.strict);
      return {
        compilers: parts.flatMap((part) => part.compilers),
        tests: parts.flatMap((part) => part.tests),
        diagnostics,
      };
    });
    return { files, diagnostics };
  }

  private async fewStreams(snapshots: string[]): Promise<FileStream[]> {
    let streams: FileStream[] = [];
    for (const file of snapshots) {
      const reader = new SnapshotReader(file);
      this.readers.set(file, reader);
      const stream = streamOf(file, reader);
      streams.push(this.settings.pathMaps.length > 0 ? await this.draft(this.moved(stream)) : stream);
    }
    while (streams.length > MOST_OPEN_SNAPSHOTS)
      streams = [
        ...streams.slice(MOST_OPEN_SNAPSHOTS),
        await this.draft(interleave(streams.slice(0, MOST_OPEN_SNAPSHOTS))),
      ];
    return streams;
  }

  /** New paths have a new order, so this holds one whole snapshot. */
  private async *moved(stream: FileStream): FileStream {
    const files: FileCoverage[] = [];
    for await (const file of stream)
      files.push({ ...file, path: shownPath(this.settings.root, this.locator.moved(file.path)) });
    yield* interleave([sortedStream(files)]);
  }

  private async draft(files: FileStream): Promise<FileStream> {
    const file = path.join(this.scratch, `${this.drafts++}.arcwise`);
    await writeSnapshot(file, files, async () => ({ compilers: [], tests: [], diagnostics: [] }));
    const reader = new SnapshotReader(file);
    this.readers.set(file, reader);
    return streamOf(file, reader, "draft");
  }

  private async *reviewed(files: FileStream, origins: Set<string>): FileStream {
    for await (const file of files) {
      const absolute = absoluteFrom(this.settings.root, file.path);
      if (!this.filter.counts(absolute)) continue;
      const reviewed = this.review.review({ ...file, path: absolute }, true);
      for (const { origin } of reviewed.exclusions) origins.add(origin);
      yield { ...reviewed, path: file.path };
    }
  }

  private async protectDamagedOutput(): Promise<void> {
    const real = realPathOf(this.options.output) ?? "";
    const faults = this.readers.get(real)?.provenance.diagnostics.filter(({ file }) => file === real) ?? [];
    if (faults.length === 0) return;
    const message = `${this.options.output}: it could not be read whole, so it is not overwritten. Give the output another name.`;
    throw new ArcwiseError("failed", message, await presented(faults, this.settings.root));
  }
}

/** A snapshot that is named twice, or by two paths, is listed once. */
async function sortInputs(paths: string[]): Promise<{ snapshots: string[]; others: string[] }> {
  const snapshots = new Map<string, string>();
  const others: string[] = [];
  for (const given of paths) {
    const stats = given === "-" ? undefined : statOf(given);
    if (stats?.isFile() && (await isSnapshot(given)))
      snapshots.set(identityOf(given, stats), realPathOf(given) ?? given);
    else others.push(given);
  }
  return { snapshots: [...snapshots.values()], others };
}

async function* sortedStream(files: FileCoverage[]): FileStream {
  yield* files.sort((left, right) => compareText(left.path, right.path));
}
