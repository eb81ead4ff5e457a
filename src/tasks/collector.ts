import path from "node:path";
import { type FilterSettings, SourceFilter } from "../analysis/source-filter.js";
import type { Arena } from "../base/arena.js";
import { FormatError } from "../base/cursor.js";
import type { Diagnostic } from "../base/diagnostics.js";
import type { NotesHeader } from "../formats/gcov/notes.js";
import { type GcovObject, ObjectReader } from "../formats/gcov/object-reader.js";
import { CoverageConverter } from "../formats/gcov/to-coverage.js";
import { unreadableInput } from "../host/discovery.js";
import { isSystemError, withFile } from "../host/files.js";
import type { GcovPair } from "../host/gcov-pairs.js";
import { load } from "../host/installation.js";
import { type LocatorSettings, SourceLocator } from "../host/source-locator.js";
import type { JobCounter } from "../host/workers.js";
import type { FileCoverage } from "../model/coverage.js";
import { CoverageBuilder } from "../model/coverage-builder.js";
import { countsFault, notesFault, objectDiagnostics, staleCounts } from "./gcov-diagnostics.js";

export type CollectorSettings = FilterSettings & LocatorSettings;

/** What one thread made of its share of the inputs. */
export interface Share {
  files: FileCoverage[];
  diagnostics: Diagnostic[];
  missingSources: string[];
  matchedPatterns: string[];
  compilers: string[];
  /** How many inputs were taken, how many of those could be used, and how many of those had run. */
  taken: number;
  objects: number;
  objectsRun: number;
}

/** Progress is counted in kibibytes, which keeps the total within 32 bits. */
export function workOf(pair: GcovPair): number {
  return Math.ceil(pair.size / 1024);
}

/** Reads objects one after another, in the same memory, and sums their coverage. */
export class Collector {
  private readonly builder = new CoverageBuilder();
  private readonly isCounted: boolean[] = [];
  private readonly reader = new ObjectReader(this.builder.slots, this.isCounted);
  private readonly converter = new CoverageConverter(this.reader, this.builder);
  private readonly locator: SourceLocator;
  private readonly filter: SourceFilter;
  /** The builder's number for each name, together with the folders that give it its meaning. */
  private readonly knownSources = new Map<string, number>();
  private readonly compilers = new Set<string>();
  private readonly missingSources: string[] = [];
  private readonly diagnostics: Diagnostic[] = [];
  private taken = 0;
  private objects = 0;
  private objectsRun = 0;

  constructor(settings: CollectorSettings) {
    this.locator = new SourceLocator(settings);
    this.filter = new SourceFilter(settings, (globs) =>
      load<typeof import("picomatch")>("picomatch")(globs, { dot: true }),
    );
  }

  /** Takes pairs until none is left. */
  work(pairs: GcovPair[], counter: JobCounter, onProgress?: (done: number) => void): void {
    for (let job = counter.take(); job < pairs.length; job = counter.take()) {
      this.taken++;
      this.add(pairs[job]);
      const done = counter.addProgress(workOf(pairs[job]));
      onProgress?.(done);
    }
  }

  finish(arena: Arena): Share {
    const { diagnostics, missingSources, taken, objects, objectsRun } = this;
    const files = this.builder.finish(arena, (source) => this.isCounted[source]);
    return {
      files,
      diagnostics,
      missingSources,
      matchedPatterns: [...this.filter.matched],
      compilers: [...this.compilers],
      taken,
      objects,
      objectsRun,
    };
  }

  private add(pair: GcovPair): void {
    try {
      withFile(pair.notes, (source) => {
        const dataFolder = path.dirname(pair.notes);
        const object = this.reader.openNotes(source, (name, header) => this.sourceNamed(name, header, dataFolder));
        if (pair.counts !== undefined) this.openCounts(pair.counts, object);
        const impossible = this.converter.add(object);
        this.diagnostics.push(...objectDiagnostics(pair.notes, pair.counts, object, impossible));
        if (object.functions > 0 || object.notesFaults.length === 0) this.tally(object);
      });
    } catch (error) {
      this.diagnostics.push(
        error instanceof FormatError ? notesFault(pair.notes, error, 0) : unreadable(pair.notes, error, "code"),
      );
    }
  }

  private openCounts(file: string, object: GcovObject): void {
    try {
      const header = withFile(file, (source) => this.reader.openCounts(object, source));
      if (!object.hasCounts) this.diagnostics.push(staleCounts(file, object.header, header));
    } catch (error) {
      this.diagnostics.push(
        error instanceof FormatError ? countsFault(file, error, 0) : unreadable(file, error, "counts"),
      );
    }
  }

  private tally({ header, hasCounts }: GcovObject): void {
    this.objects++;
    if (hasCounts) this.objectsRun++;
    const gcc = `GCC ${header.version.major}.${header.version.minor}`;
    if (header.producer) this.compilers.add(header.producer === "gcc" ? gcc : `LLVM (in the format of ${gcc})`);
  }

  private sourceNamed(name: string, { workingDirectory }: NotesHeader, dataFolder: string): number {
    const key = `${workingDirectory}\0${dataFolder}\0${name}`;
    const source = this.knownSources.get(key) ?? this.locate(name, workingDirectory, dataFolder);
    this.knownSources.set(key, source);
    return source;
  }

  private locate(name: string, workingDirectory: string | undefined, dataFolder: string): number {
    const located = this.locator.locate(name, workingDirectory, dataFolder);
    const source = this.builder.source(located.path);
    if (source === this.isCounted.length) {
      this.isCounted.push(this.filter.counts(located.path));
      if (!located.exists) this.missingSources.push(located.path);
    }
    return source;
  }
}

/** Anything but the system's refusal is a fault of ours, and must not pass for bad input. */
function unreadable(file: string, error: unknown, lost: Diagnostic["lost"]): Diagnostic {
  if (!isSystemError(error)) throw error;
  return unreadableInput(file, error, lost);
}
