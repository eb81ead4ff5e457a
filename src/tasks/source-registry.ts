import { type FilterSettings, isSystemFile, SourceFilter } from "../analysis/source-filter.js";
import { compareText } from "../base/text.js";
import { load } from "../host/installation.js";
import { type LocatedSource, type LocatorSettings, SourceLocator } from "../host/source-locator.js";
import type { CoverageBuilder } from "../model/coverage-builder.js";
import type { SourceFacts } from "./share.js";

export interface SourceSettings extends FilterSettings, LocatorSettings {
  /** Whether to look for the sources that are not where their names say. */
  searchesSources: boolean;
}

export function compileGlobs(globs: string[]): (text: string) => boolean {
  return load<typeof import("picomatch")>("picomatch")(globs, { dot: true });
}

/** Turns the names that compilers wrote into a builder's source numbers, and decides which sources count. */
export class SourceRegistry {
  /** Both by source number. */
  readonly paths: string[] = [];
  readonly isCounted: boolean[] = [];
  readonly facts: SourceFacts[] = [];
  readonly filter: SourceFilter;
  private readonly locator: SourceLocator;
  /** By a name, together with the folders that give it its meaning. */
  private readonly known = new Map<string, number>();

  constructor(
    private readonly settings: SourceSettings,
    private readonly builder: CoverageBuilder,
  ) {
    this.locator = new SourceLocator(settings);
    this.filter = new SourceFilter(settings, compileGlobs);
  }

  /** `workingDirectory` is where the compiler ran, if known. `dataFolder` is where its output is now, which is from `time`. */
  numberOf(name: string, workingDirectory: string | undefined, dataFolder: string, time = 0): number {
    const key = `${workingDirectory}\0${dataFolder}\0${name}`;
    const source =
      this.known.get(key) ??
      this.register(key, this.locator.locate(name, workingDirectory, dataFolder), name, dataFolder);
    if (time > this.facts[source].compiledAt) this.facts[source].compiledAt = time;
    return source;
  }

  /** For a name in another tool's report, which lies in `reportFolder` and may give `folders` to start from. */
  numberOfListed(name: string, folders: string[], reportFolder: string): number {
    const key = [reportFolder, name, "", ...folders].join("\0");
    return (
      this.known.get(key) ??
      this.register(key, this.locator.locateListed(name, folders, reportFolder), name, reportFolder)
    );
  }

  /** This registry's part of a share. */
  summary(): { sources: Map<string, SourceFacts>; matchedPatterns: string[] } {
    return {
      sources: new Map(this.paths.map((path, source) => [path, this.facts[source]])),
      matchedPatterns: [...this.filter.matched],
    };
  }

  private register(key: string, { path, ...located }: LocatedSource, name: string, dataFolder: string): number {
    const { searchesSources, allFiles, root } = this.settings;
    const source = this.builder.source(path);
    const facts = { ...located, name, dataFolder, compiledAt: 0 };
    this.known.set(key, source);
    if (source < this.paths.length) this.facts[source] = joinFacts(this.facts[source], facts);
    else {
      this.paths.push(path);
      this.facts.push(facts);
      // One that is lost may yet be found elsewhere, and is filtered then.
      this.isCounted.push(
        located.exists || !searchesSources ? this.filter.counts(path) : allFiles || !isSystemFile(root, path),
      );
    }
    return source;
  }
}

/** The result does not depend on which was read first. */
export function joinFacts(one: SourceFacts, other: SourceFacts): SourceFacts {
  const first = (compareText(one.dataFolder, other.dataFolder) || compareText(one.name, other.name)) <= 0 ? one : other;
  return {
    ...first,
    modifiedAt: one.modifiedAt ?? other.modifiedAt,
    compiledAt: Math.max(one.compiledAt, other.compiledAt),
  };
}
