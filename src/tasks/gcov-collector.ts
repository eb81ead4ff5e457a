import path from "node:path";
import type { Arena } from "../base/arena.js";
import { FormatError } from "../base/cursor.js";
import type { Diagnostic } from "../base/diagnostics.js";
import { type GcovObject, ObjectReader } from "../formats/gcov/object-reader.js";
import { CoverageConverter } from "../formats/gcov/to-coverage.js";
import { unreadableInput } from "../host/discovery.js";
import { isSystemError, withFile } from "../host/files.js";
import type { GcovPair } from "../host/gcov-pairs.js";
import type { JobCounter } from "../host/workers.js";
import { CoverageBuilder } from "../model/coverage-builder.js";
import { countsFault, notesFault, objectDiagnostics, staleCounts } from "./gcov-diagnostics.js";
import type { Share } from "./share.js";
import { SourceRegistry, type SourceSettings } from "./source-registry.js";

/** Progress is counted in kibibytes, which keeps the total within 32 bits. */
export function workOf(pair: GcovPair): number {
  return Math.ceil(pair.size / 1024);
}

/** Reads objects one after another, in the same memory, and sums their coverage. */
export class GcovCollector {
  private readonly builder = new CoverageBuilder();
  private readonly sources: SourceRegistry;
  private readonly reader: ObjectReader;
  private readonly converter: CoverageConverter;
  private readonly compilers = new Set<string>();
  private readonly diagnostics: Diagnostic[] = [];
  private objects = 0;
  private objectsRun = 0;

  constructor(settings: SourceSettings) {
    this.sources = new SourceRegistry(settings, this.builder);
    this.reader = new ObjectReader(this.builder.slots, this.sources.isCounted);
    this.converter = new CoverageConverter(this.reader, this.builder);
  }

  /** Takes pairs until none is left, and returns how many it took. */
  work(pairs: GcovPair[], counter: JobCounter, onProgress?: (done: number) => void): number {
    let taken = 0;
    for (let job = counter.take(); job < pairs.length; job = counter.take()) {
      taken++;
      this.add(pairs[job]);
      const done = counter.addProgress(workOf(pairs[job]));
      onProgress?.(done);
    }
    return taken;
  }

  finish(arena: Arena): Share {
    const { diagnostics, sources, objects, objectsRun } = this;
    const files = this.builder.finish(arena, (source) => sources.isCounted[source]);
    return {
      files,
      diagnostics,
      ...sources.summary(),
      compilers: [...this.compilers],
      objects,
      objectsRun,
    };
  }

  private add(pair: GcovPair): void {
    try {
      withFile(pair.notes, (source) => {
        const dataFolder = path.dirname(pair.notes);
        const object = this.reader.openNotes(source, (name, header) =>
          this.sources.numberOf(name, header.workingDirectory, dataFolder, pair.compiledAt),
        );
        if (pair.counts !== undefined) this.openCounts(pair.counts, pair.part, object);
        // A run leaves counts for every object that was linked, and reaches few of them.
        if (pair.isRepeat && object.isIdle) return;
        this.builder.setTest(pair.test);
        const impossible = this.converter.add(object);
        this.diagnostics.push(...objectDiagnostics(pair.notes, pair.counts, object, impossible));
        if (object.functions > 0 || object.notesFaults.length === 0) this.tally(object, pair);
      });
    } catch (error) {
      this.diagnostics.push(
        error instanceof FormatError ? notesFault(pair.notes, error, 0) : unreadable(pair.notes, error, "code"),
      );
    }
  }

  private openCounts(file: string, part: GcovPair["part"], object: GcovObject): void {
    try {
      const header = withFile(file, (source) => this.reader.openCounts(object, source), part);
      if (!object.hasCounts) this.diagnostics.push(staleCounts(file, object.header, header));
    } catch (error) {
      this.diagnostics.push(
        error instanceof FormatError ? countsFault(file, error, 0) : unreadable(file, error, "counts"),
      );
    }
  }

  private tally({ header, hasCounts }: GcovObject, { isRepeat }: GcovPair): void {
    if (!isRepeat) this.objects++;
    if (!isRepeat && hasCounts) this.objectsRun++;
    const gcc = `GCC ${header.version.major}.${header.version.minor}`;
    if (header.producer) this.compilers.add(header.producer === "gcc" ? gcc : `LLVM (in the format of ${gcc})`);
  }
}

/** Anything but the system's refusal is a fault of ours, and must not pass for bad input. */
function unreadable(file: string, error: unknown, lost: Diagnostic["lost"]): Diagnostic {
  if (!isSystemError(error)) throw error;
  return unreadableInput(file, error, lost);
}
