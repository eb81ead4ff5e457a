import path from "node:path";
import { FormatError } from "../base/cursor.js";
import type { Diagnostic } from "../base/diagnostics.js";
import type { ObjectFile } from "../binary/object-file.js";
import { CoverageMap, type MappedFunction, SharedMappings } from "../formats/covmap/coverage-map.js";
import { Definition, Definitions } from "../formats/covmap/definitions.js";
import { damagedMapping } from "../formats/covmap/numbers.js";
import { type Producers, producersOf } from "../formats/covmap/producers.js";
import type { TranslationUnit } from "../formats/covmap/units.js";
import { objectsInFile } from "../host/binaries.js";
import { unreadableInput } from "../host/discovery.js";
import { isSystemError, statOf } from "../host/files.js";
import { binaryFault, notInstrumented } from "./llvm-diagnostics.js";
import type { SourceRegistry } from "./source-registry.js";

/** An executable, a shared library or an object that has a coverage mapping. */
export interface Binary {
  file: string;
  builtAt: number;
  isLinked: boolean;
  buildId: string | undefined;
  producers: Producers;
  definitions: Definition<Binary>[];
}

/** Reads binaries' mappings into one set of definitions. */
export class Binaries {
  readonly all: Binary[] = [];
  readonly definitions: Definitions<Binary> = new Definitions();
  readonly diagnostics: Diagnostic[] = [];
  readonly byBuildId: Map<string, Binary> = new Map();
  private readonly shared = new SharedMappings();
  private readonly linkedUnits = new Set<string>();
  private readonly sourcesByUnit = new Map<TranslationUnit, Int32Array>();

  constructor(private readonly sources: SourceRegistry) {}

  /**
   * A file that a search turned up is passed over in silence, unless it proves to have a mapping.
   * `isWanted` sees each object's build id before its mapping is read.
   */
  add(file: string, isNamed: boolean, isWanted: (buildId: string | undefined) => boolean = () => true): void {
    let hasMapping = false;
    try {
      for (const { object } of objectsInFile(file)) {
        const buildId = object.isLinked ? object.buildId() : undefined;
        hasMapping ||= buildId !== undefined && this.byBuildId.has(buildId);
        if ((buildId !== undefined && this.byBuildId.has(buildId)) || !isWanted(buildId) || !CoverageMap.isIn(object))
          continue;
        hasMapping = true;
        this.addObject(file, object, buildId);
      }
      if (isNamed && !hasMapping) this.diagnostics.push(notInstrumented(file));
    } catch (error) {
      if (!(error instanceof FormatError) && !isSystemError(error)) throw error;
      if (isNamed || hasMapping)
        this.diagnostics.push(
          error instanceof FormatError ? binaryFault(file, error) : unreadableInput(file, error, "code"),
        );
    }
  }

  /** The source number of each of a unit's file names, or -1 until `sourceOf` has been asked for it. */
  sourcesOf(unit: TranslationUnit): Int32Array {
    const sources = this.sourcesByUnit.get(unit) ?? new Int32Array(unit.filenames.length).fill(-1);
    this.sourcesByUnit.set(unit, sources);
    return sources;
  }

  sourceOf(unit: TranslationUnit, filename: number, binary: Binary): number {
    const sources = this.sourcesOf(unit);
    if (!(filename >= 0 && filename < sources.length)) throw damagedMapping(`file ${filename >>> 0} is not listed`);
    if (sources[filename] < 0)
      sources[filename] = this.sources.numberOf(
        unit.filenames[filename],
        unit.directory || undefined,
        path.dirname(binary.file),
        binary.builtAt,
      );
    return sources[filename];
  }

  private addObject(file: string, object: ObjectFile, buildId: string | undefined): void {
    const map = CoverageMap.of(object, this.shared);
    // An object that went into a program has nothing more to say.
    if (!map || (!object.isLinked && [...map.units.keys()].every((unit) => this.linkedUnits.has(unit)))) return;
    const binary: Binary = {
      file,
      builtAt: statOf(file)?.mtimeMs ?? 0,
      isLinked: object.isLinked,
      buildId,
      producers: producersOf(object),
      definitions: [],
    };
    const functions = map.readFunctions();
    const kept: MappedFunction[] = [];
    for (const mapping of functions) {
      const source = this.sourceOf(mapping.unit, this.definitions.firstFilenameOf(mapping), binary);
      const definition = this.definitions.find(mapping, source, binary) ?? this.define(map, mapping, source, binary);
      if (definition?.mapping === mapping) kept.push(mapping);
      if (definition && !mapping.isPlaceholder) binary.definitions.push(definition);
    }
    // Programs that share a library would otherwise each hold all its mappings in memory.
    if (2 * kept.length < functions.length) for (const mapping of kept) detach(mapping);
    this.all.push(binary);
    if (buildId !== undefined) this.byBuildId.set(buildId, binary);
    if (object.isLinked) for (const unit of map.units.keys()) this.linkedUnits.add(unit);
  }

  private define(
    map: CoverageMap,
    mapping: MappedFunction,
    source: number,
    binary: Binary,
  ): Definition<Binary> | undefined {
    // A linker that drops unused sections may drop a name and leave its record.
    const name = map.nameOf(mapping);
    return name && this.definitions.add(new Definition(mapping, name, source, binary));
  }
}

function detach(mapping: MappedFunction): void {
  mapping.bytes = Buffer.from(mapping.bytes.subarray(mapping.start, mapping.end));
  mapping.start = 0;
  mapping.end = mapping.bytes.length;
}
