import path from "node:path";
import { type FilterSettings, SourceFilter } from "../analysis/source-filter.js";
import { Arena } from "../base/arena.js";
import { FormatError } from "../base/cursor.js";
import type { Diagnostic } from "../base/diagnostics.js";
import { GcovObject } from "../formats/gcov/gcov-object.js";
import { belongTogether } from "../formats/gcov/match-counts.js";
import type { Notes } from "../formats/gcov/notes.js";
import { type Counts, readCounts } from "../formats/gcov/read-counts.js";
import { readNotes } from "../formats/gcov/read-notes.js";
import { CoverageConverter } from "../formats/gcov/to-coverage.js";
import { unreadableInput } from "../host/discovery.js";
import { FileReader } from "../host/files.js";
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
  private readonly converter = new CoverageConverter(this.builder, this.isCounted);
  private readonly arena = new Arena();
  private readonly notesReader = new FileReader();
  private readonly countsReader = new FileReader();
  private readonly locator: SourceLocator;
  private readonly filter: SourceFilter;
  /** The builder's number for each name, by the folders that give the name its meaning. */
  private readonly knownSources = new Map<string, Map<string, number>>();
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
    const files = this.builder.finish(arena);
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
    this.arena.reset();
    const notes = this.notesOf(pair.notes);
    if (!notes) return;
    const counts = pair.counts === undefined ? undefined : this.countsOf(pair.counts, notes);
    this.objects++;
    if (counts) this.objectsRun++;
    const { major, minor } = notes.version;
    this.compilers.add(
      notes.producer === "gcc" ? `GCC ${major}.${minor}` : `LLVM (in the format of GCC ${major}.${minor})`,
    );

    const sources = this.sourcesOf(notes, path.dirname(pair.notes));
    const object = new GcovObject(notes, counts, this.arena, this.isCountedIn(sources));
    const impossible = this.converter.add(object, sources);
    if (pair.counts !== undefined)
      this.diagnostics.push(...objectDiagnostics(pair.notes, pair.counts, object, impossible));
  }

  private isCountedIn(sources: Int32Array): (fn: Notes["functions"][number]) => boolean {
    return (fn) => fn.leavesSource || this.isCounted[sources[fn.source]];
  }

  private notesOf(file: string): Notes | undefined {
    const bytes = this.bytesOf(file, this.notesReader, "code");
    try {
      const notes = bytes && readNotes(bytes, this.arena);
      if (!notes || notes.faults.length === 0) return notes;
      this.diagnostics.push(notesFault(file, notes.faults[0], notes.functions.length));
      return notes.functions.length > 0 ? notes : undefined;
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.diagnostics.push(notesFault(file, error, 0));
      return undefined;
    }
  }

  private countsOf(file: string, notes: Notes): Counts | undefined {
    const bytes = this.bytesOf(file, this.countsReader, "counts");
    try {
      const counts = bytes && readCounts(bytes);
      if (!counts || belongTogether(notes, counts)) return counts;
      this.diagnostics.push(staleCounts(file, notes, counts));
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.diagnostics.push(countsFault(file, error, 0));
    }
    return undefined;
  }

  private bytesOf(file: string, reader: FileReader, lost: Diagnostic["lost"]): Buffer | undefined {
    try {
      return reader.read(file);
    } catch (error) {
      this.diagnostics.push(unreadableInput(file, error, lost));
      return undefined;
    }
  }

  private sourcesOf({ sources, workingDirectory }: Notes, dataFolder: string): Int32Array {
    const context = `${workingDirectory}\0${dataFolder}`;
    const known = this.knownSources.get(context) ?? new Map<string, number>();
    this.knownSources.set(context, known);
    const numbers = this.arena.int32(sources.length);
    for (let index = 0; index < sources.length; index++) {
      const name = sources[index];
      numbers[index] = known.get(name) ?? this.locate(name, workingDirectory, dataFolder);
      known.set(name, numbers[index]);
    }
    return numbers;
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
