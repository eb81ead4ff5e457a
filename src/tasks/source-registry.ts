import { type FilterSettings, SourceFilter } from "../analysis/source-filter.js";
import { load } from "../host/installation.js";
import { type LocatedSource, type LocatorSettings, SourceLocator } from "../host/source-locator.js";
import type { CoverageBuilder } from "../model/coverage-builder.js";

export type SourceSettings = FilterSettings & LocatorSettings;

export function compileGlobs(globs: string[]): (text: string) => boolean {
  return load<typeof import("picomatch")>("picomatch")(globs, { dot: true });
}

/** Turns the names that compilers wrote into a builder's source numbers, and decides which sources count. */
export class SourceRegistry {
  /** Both by source number. */
  readonly paths: string[] = [];
  readonly isCounted: boolean[] = [];
  readonly missing: string[] = [];
  readonly filter: SourceFilter;
  private readonly locator: SourceLocator;
  /** By a name, together with the folders that give it its meaning. */
  private readonly known = new Map<string, number>();

  constructor(
    settings: SourceSettings,
    private readonly builder: CoverageBuilder,
  ) {
    this.locator = new SourceLocator(settings);
    this.filter = new SourceFilter(settings, compileGlobs);
  }

  /** `workingDirectory` is where the compiler ran, if known, and `dataFolder` is where its output is now. */
  numberOf(name: string, workingDirectory: string | undefined, dataFolder: string): number {
    const key = `${workingDirectory}\0${dataFolder}\0${name}`;
    const source = this.known.get(key) ?? this.register(this.locator.locate(name, workingDirectory, dataFolder));
    this.known.set(key, source);
    return source;
  }

  /** For a name in another tool's report, which lies in `reportFolder` and may give `folders` to start from. */
  numberOfListed(name: string, folders: string[], reportFolder: string): number {
    const key = [reportFolder, name, "", ...folders].join("\0");
    const source = this.known.get(key) ?? this.register(this.locator.locateListed(name, folders, reportFolder));
    this.known.set(key, source);
    return source;
  }

  private register({ path, exists }: LocatedSource): number {
    const source = this.builder.source(path);
    if (source === this.paths.length) {
      this.paths.push(path);
      this.isCounted.push(this.filter.counts(path));
      if (!exists) this.missing.push(path);
    }
    return source;
  }
}
