import { Arena } from "../base/arena.js";
import { FormatError } from "../base/cursor.js";
import type { Diagnostic } from "../base/diagnostics.js";
import { CounterEvaluator } from "../formats/covmap/counter-evaluator.js";
import type { Counted, Definition } from "../formats/covmap/definitions.js";
import type { FunctionRegions } from "../formats/covmap/function-regions.js";
import { RegionDecoder } from "../formats/covmap/region-decoder.js";
import { RegionConverter } from "../formats/covmap/to-coverage.js";
import { statOf } from "../host/files.js";
import type { LlvmInputs } from "../host/llvm-inputs.js";
import { CoverageBuilder } from "../model/coverage-builder.js";
import { Binaries, type Binary } from "./llvm-binaries.js";
import { damagedFunctions, negativeCounts } from "./llvm-diagnostics.js";
import { groupProfiles, nameOf, ProfileApplier, type ProfileGroup } from "./llvm-profiles.js";
import type { Share } from "./share.js";
import { SourceRegistry, type SourceSettings } from "./source-registry.js";

/** Where each stage ends, as a share of the whole job's time. */
const PROGRESS = { binaries: 0.2, profiles: 0.4 };
const FUNCTIONS_PER_PROGRESS_REPORT = 256;
const NEVER_RUN: Counted[] = [
  { test: undefined, counters: new Float64Array(0), bitmap: new Uint8Array(0), hasByteAlignedBitmap: false },
];

/** Reads Clang's and Rust's source-based coverage: the binaries' mappings, then the profiles, then the two together. */
export class LlvmCollector {
  private readonly builder = new CoverageBuilder();
  private readonly sources: SourceRegistry;
  private readonly binaries: Binaries;
  private readonly decoder = new RegionDecoder();
  private readonly evaluator = new CounterEvaluator();
  private readonly converter: RegionConverter;
  private fileSources = new Int32Array(0);
  private readonly negative = new Map<Binary, string[]>();
  private readonly damaged = new Map<Binary, { names: string[]; cause: string }>();

  constructor(
    settings: SourceSettings,
    private readonly onProgress: (fraction: number) => void,
  ) {
    this.sources = new SourceRegistry(settings, this.builder);
    this.binaries = new Binaries(this.sources);
    this.converter = new RegionConverter(this.builder, this.sources.isCounted);
  }

  collect(inputs: LlvmInputs): Share {
    const groups = groupProfiles(inputs.profiles);
    this.readBinaries(inputs, groups);
    let profilesRead = 0;
    const applier = new ProfileApplier(this.binaries, inputs.named.length > 0, () =>
      this.onProgress(
        PROGRESS.binaries + ((PROGRESS.profiles - PROGRESS.binaries) * ++profilesRead) / inputs.profiles.length,
      ),
    );
    for (const group of groups) applier.apply(group);

    const chosen = this.choose(applier.recorded);
    chosen.forEach(({ definition, isVariant }, index) => {
      this.add(definition, isVariant);
      if (index % FUNCTIONS_PER_PROGRESS_REPORT === 0)
        this.onProgress(PROGRESS.profiles + ((1 - PROGRESS.profiles) * index) / chosen.length);
    });
    const units = (wanted: typeof chosen): number =>
      new Set(wanted.map(({ definition }) => definition.mapping.unit)).size;
    return {
      files: this.builder.finish(new Arena(), (source) => this.sources.isCounted[source]),
      diagnostics: [...this.binaries.diagnostics, ...applier.diagnostics, ...this.functionDiagnostics()],
      ...this.sources.summary(),
      compilers: this.binaries.all.flatMap(({ producers }) =>
        producers.names.length > 0 ? producers.names : ["LLVM"],
      ),
      objects: units(chosen),
      objectsRun: units(chosen.filter(({ definition }) => applier.recorded.has(definition))),
    };
  }

  private readBinaries({ named, candidates, candidatesElsewhere }: LlvmInputs, groups: ProfileGroup[]): void {
    const { binaries } = this;
    for (const file of named) binaries.add(file, true);
    candidates.forEach((file, index) => {
      binaries.add(file, false);
      this.onProgress((PROGRESS.binaries * index) / candidates.length);
    });
    if (binaries.all.length > 0 || named.length > 0 || groups.length === 0) return;
    // Only profiles were named. Of the binaries nearby, take those that wrote them, or all if that cannot be known.
    const ids = new Set(groups.map(({ buildId }) => buildId));
    const nearby = candidatesElsewhere();
    if (!ids.has(undefined))
      for (const file of nearby) binaries.add(file, false, (buildId) => buildId !== undefined && ids.has(buildId));
    if (binaries.all.length === 0) for (const file of nearby) binaries.add(file, false);
  }

  /** Of several bodies under one name in one source, those that ran count; if none did, the first does. */
  private choose(recorded: Set<Definition<Binary>>): { definition: Definition<Binary>; isVariant: boolean }[] {
    const { definitions } = this.binaries;
    const isOutdated = this.outdatedTest(recorded);
    const chosen = [];
    for (const definition of definitions) {
      if (isOutdated(definition)) continue;
      const bodies = definition.hasNamesakes
        ? definitions
            .namesakesOf(definition)
            .filter((other) => other.source === definition.source && !isOutdated(other))
        : [definition];
      const first = bodies.find(({ runs }) => runs) ?? bodies.find((body) => recorded.has(body)) ?? bodies[0];
      if (definition === first || definition.runs) chosen.push({ definition, isVariant: definition !== first });
    }
    return chosen;
  }

  /** Build folders keep old binaries. One that never ran, and is older than a source that another binary ran, has that source's old lines. */
  private outdatedTest(recorded: Set<Definition<Binary>>): (definition: Definition<Binary>) => boolean {
    const sourcesRun = new Set([...recorded].map(({ source }) => source));
    const inUse = new Set(
      this.binaries.all.filter(
        ({ definitions }) =>
          definitions.length > 0 &&
          definitions.every((definition) => recorded.has(definition) || definition.mapping.hashLow === 0),
      ),
    );
    const times = new Map<string, number>();
    const timeOf = (file: string): number => {
      if (!times.has(file)) times.set(file, statOf(file)?.mtimeMs ?? 0);
      return times.get(file) ?? 0;
    };
    const newestRun = [...inUse].reduce((newest, { builtAt }) => Math.max(newest, builtAt), 0);
    return (definition) => {
      if (recorded.has(definition) || inUse.has(definition.origin) || !sourcesRun.has(definition.source)) return false;
      // A source that is newer than every binary was just checked out, and says nothing.
      const changed = timeOf(this.sources.paths[definition.source]);
      return definition.origin.builtAt < changed && changed <= newestRun;
    };
  }

  private add(definition: Definition<Binary>, isVariant: boolean): void {
    const { mapping, origin, name, runs = NEVER_RUN } = definition;
    try {
      const fn = this.decoder.decode(mapping);
      if (!this.findSources(fn, definition)) return;
      const { foldsOneSide } = origin.producers;
      let isNegative = false;
      for (const { test, counters, bitmap, hasByteAlignedBitmap } of runs) {
        if (runs === NEVER_RUN) this.evaluator.clear(fn);
        else if (!this.evaluator.evaluate(fn, counters, counters.length))
          throw new FormatError("damaged", "its mapping uses counters that the profile does not have");
        else isNegative ||= hasNegativeCount(fn);
        this.builder.setTest(test);
        this.converter.add(fn, {
          name,
          sources: this.fileSources,
          bitmap,
          hasByteAlignedBitmap,
          foldsOneSide,
          isVariant,
        });
      }
      if (isNegative) this.negative.set(origin, [...(this.negative.get(origin) ?? []), nameOf(definition)]);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      const known = this.damaged.get(origin) ?? { names: [], cause: error.message };
      known.names.push(nameOf(definition));
      this.damaged.set(origin, known);
    }
  }

  /** Returns whether any of the function's files counts. */
  private findSources(fn: FunctionRegions, { mapping, origin }: Definition<Binary>): boolean {
    if (this.fileSources.length < fn.files) this.fileSources = new Int32Array(fn.filenameIndex.length);
    const known = this.binaries.sourcesOf(mapping.unit);
    let isCounted = false;
    for (let file = 0; file < fn.files; file++) {
      const filename = fn.filenameIndex[file];
      this.fileSources[file] =
        known[filename] >= 0 ? known[filename] : this.binaries.sourceOf(mapping.unit, filename, origin);
      isCounted ||= this.sources.isCounted[this.fileSources[file]];
    }
    return isCounted;
  }

  private functionDiagnostics(): Diagnostic[] {
    return [
      ...[...this.negative].map(([{ file }, names]) => negativeCounts(file, names)),
      ...[...this.damaged].map(([{ file }, { names, cause }]) => damagedFunctions(file, names, cause)),
    ];
  }
}

function hasNegativeCount({ regions, count, falseCount }: FunctionRegions): boolean {
  for (let region = 0; region < regions; region++) if (count[region] < 0 || falseCount[region] < 0) return true;
  return false;
}
