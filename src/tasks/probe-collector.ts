import path from "node:path";
import { Arena } from "../base/arena.js";
import { Cursor, FormatError } from "../base/cursor.js";
import type { Diagnostic } from "../base/diagnostics.js";
import { LOG_EXTENSION, logRecords } from "../formats/probes/probe-log.js";
import { MAP_EXTENSION, mapIn, type ProbeMap } from "../formats/probes/probe-map.js";
import { ProbeConverter } from "../formats/probes/to-coverage.js";
import { Discovery, distinct, type FoundFile, unreadableInput } from "../host/discovery.js";
import { filesIn, isSystemError, readWhole, withFile } from "../host/files.js";
import { stemOf } from "../host/probe-inputs.js";
import { CoverageBuilder } from "../model/coverage-builder.js";
import { logFault, mapFault, missingMap, staleLog, unmeasuredFunctions } from "./probe-diagnostics.js";
import type { Share } from "./share.js";
import { SourceRegistry, type SourceSettings } from "./source-registry.js";

/** One record of a log. One test leaves most counters at 0, so only the others are kept. */
interface Run {
  log: FoundFile;
  base: string;
  places: Int32Array;
  counts: Float64Array;
}

/** Reads the maps and logs of our own probes, and sums their coverage. */
export class ProbeCollector {
  private readonly builder = new CoverageBuilder();
  private readonly sources: SourceRegistry;
  private readonly diagnostics: Diagnostic[] = [];
  private readonly compilers = new Set<string>();
  /** By stamp. Those that a map has claimed are gone. */
  private readonly runs = new Map<string, Run[]>();
  private readonly stamps = new Set<string>();
  private readonly mapFiles = new Set<string>();
  /** By a log's stem: when the newest that fits its map was written. */
  private readonly freshLogs = new Map<string, number>();
  private objectsRun = 0;

  constructor(
    private readonly settings: SourceSettings,
    private readonly discovery: Discovery,
  ) {
    this.sources = new SourceRegistry(settings, this.builder);
  }

  collect(readsCounts: boolean): Share {
    const { discovery, sources } = this;
    if (readsCounts) this.readLogs();
    for (const file of discovery.ofFormat("probe-map")) this.addMaps(file);
    this.findMissingMaps();
    for (const [stamp, runs] of this.runs) for (const run of runs) this.explainStray(stamp, run);
    return {
      files: this.builder.finish(new Arena(), (source) => sources.isCounted[source]),
      diagnostics: this.diagnostics,
      ...sources.summary(),
      compilers: [...this.compilers],
      objects: this.stamps.size,
      objectsRun: this.objectsRun,
    };
  }

  private readLogs(): void {
    const { discovery } = this;
    const isPicked = discovery.ofFormat("probe-log").some(({ isNamed }) => isNamed);
    for (const map of isPicked ? [] : discovery.ofFormat("probe-map").filter(({ isNamed }) => isNamed))
      for (const file of filesIn(path.dirname(map.path)))
        if (file.endsWith(LOG_EXTENSION) && stemOf(file) === stemOf(map.path)) discovery.lookFor(file, "probe-log");
    const cursor = new Cursor();
    for (const log of distinct(discovery.ofFormat("probe-log"))) {
      try {
        withFile(log.path, (source) => {
          cursor.open(source);
          for (const { stamp, base, counts } of logRecords(cursor)) {
            const run = { log, base, ...withoutZeros(counts) };
            if (!this.runs.get(stamp)?.push(run)) this.runs.set(stamp, [run]);
          }
        });
      } catch (error) {
        this.noteFault(log.path, error, "counts");
      }
    }
  }

  /** Beside the log, where it was built, or anywhere under the root. */
  private findMissingMaps(): void {
    const strays = (): Run[] => [...this.runs.values()].flat().filter(({ log }) => !log.isOptional);
    for (const { log, base } of strays()) {
      for (const stem of base === "" ? [] : [stemOf(log.path), base]) {
        const file = this.discovery.lookFor(stem + MAP_EXTENSION, "probe-map");
        if (file) this.addMaps(file);
        if (file) break;
      }
    }
    if (this.mapFiles.size > 0 || strays().length === 0) return;
    const nearby = new Discovery();
    nearby.add(this.settings.root);
    for (const file of nearby.ofFormat("probe-map")) this.addMaps(file);
  }

  private addMaps(file: FoundFile): void {
    if (this.mapFiles.has(file.path)) return;
    this.mapFiles.add(file.path);
    const latest = new Map<string, ProbeMap>();
    try {
      const lines = readWhole(file.path).toString().split(/\r?\n/).filter(Boolean);
      if (lines.length === 0 && file.path.endsWith(MAP_EXTENSION)) throw new FormatError("truncated", "it is empty");
      for (const line of lines) {
        try {
          const map = mapIn(line);
          latest.set(map.output, map);
        } catch (error) {
          this.noteFault(file.path, error, "code");
        }
      }
    } catch (error) {
      this.noteFault(file.path, error, "code");
    }
    for (const map of latest.values()) if (!this.stamps.has(map.stamp)) this.addUnit(map, file);
  }

  private addUnit(map: ProbeMap, file: FoundFile): void {
    const { sources, builder } = this;
    const numbers = map.files.map((mapped) => {
      const source = sources.numberOf(mapped.name, map.directory, path.dirname(file.path), file.modifiedAt);
      if (sources.isCounted[source]) this.diagnostics.push(...unmeasuredFunctions(sources.paths[source], mapped));
      return sources.isCounted[source] ? source : -1;
    });
    const byTest = new Map<string | undefined, Run[]>();
    for (const run of this.runs.get(map.stamp) ?? []) {
      if (!byTest.get(run.log.test)?.push(run)) byTest.set(run.log.test, [run]);
      const stem = stemOf(run.log.path);
      this.freshLogs.set(stem, Math.max(this.freshLogs.get(stem) ?? 0, run.log.modifiedAt));
    }
    const converter = new ProbeConverter(map, builder);
    if (byTest.size === 0) converter.add(numbers, undefined, () => []);
    for (const [test, runs] of byTest) {
      builder.setTest(test);
      converter.add(numbers, sumOf(runs, map.counters), () => runs.map((run) => sumOf([run], map.counters)));
    }
    builder.setTest(undefined);
    this.objectsRun += Number(byTest.size > 0);
    this.runs.delete(map.stamp);
    this.stamps.add(map.stamp);
    this.compilers.add(map.compiler);
  }

  private explainStray(stamp: string, { log, base }: Run): void {
    // A run of the new build has started afresh, and this is what it had no need to overwrite.
    if (base !== "" && (this.freshLogs.get(stemOf(log.path)) ?? -1) >= log.modifiedAt) return;
    const maps = [stemOf(log.path), base].map((stem) => stem + MAP_EXTENSION);
    if (base === "" ? this.mapFiles.size > 0 : maps.some((map) => this.mapFiles.has(map)))
      this.diagnostics.push(staleLog(log.path, stamp));
    else if (!log.isOptional) this.diagnostics.push(missingMap(log.path, base && maps[1]));
  }

  private noteFault(file: string, error: unknown, lost: "counts" | "code"): void {
    if (error instanceof FormatError) this.diagnostics.push((lost === "code" ? mapFault : logFault)(file, error));
    else if (isSystemError(error)) this.diagnostics.push(unreadableInput(file, error, lost));
    else throw error;
  }
}

function sumOf(runs: Run[], length: number): Float64Array {
  const counters = new Float64Array(length);
  for (const { places, counts } of runs) for (let at = 0; at < places.length; at++) counters[places[at]] += counts[at];
  return counters;
}

function withoutZeros(counts: Float64Array): Pick<Run, "places" | "counts"> {
  const places: number[] = [];
  for (let place = 1; place < counts.length; place++) if (counts[place] > 0) places.push(place);
  return { places: Int32Array.from(places), counts: Float64Array.from(places, (place) => counts[place]) };
}
