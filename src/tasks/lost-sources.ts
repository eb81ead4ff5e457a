import { isSystemFile, SourceFilter } from "../analysis/source-filter.js";
import { lastCountedLine } from "../analysis/source-fit.js";
import { searchSources } from "../host/source-search.js";
import type { FileCoverage } from "../model/coverage.js";
import { mergeFiles } from "../model/merge.js";
import type { SourceFacts } from "./share.js";
import { compileGlobs, type SourceSettings } from "./source-registry.js";

/** Moves the sources that were not where their names said to where they are, and then filters them. It adds to `matched`. */
export function withLostSourcesFound(
  files: FileCoverage[],
  sources: Map<string, SourceFacts>,
  settings: SourceSettings,
  matched: Set<string>,
): FileCoverage[] {
  const isLost = ({ path }: FileCoverage): boolean => sources.get(path)?.exists === false;
  const lost = files.flatMap((file) => {
    const facts = sources.get(file.path);
    if (!facts || facts.exists || isSystemFile(settings.root, file.path)) return [];
    return { ...facts, path: file.path, lastLine: lastCountedLine(file) };
  });
  const known = new Set([...sources].flatMap(([path, { exists }]) => (exists ? path : [])));
  const found = searchSources(lost, known, settings.root);
  const filter = new SourceFilter(settings, compileGlobs);
  const moved = files.flatMap((file) => {
    const path = found.get(file.path) ?? file.path;
    return isLost(file) && !filter.counts(path) ? [] : { ...file, path };
  });
  for (const label of filter.matched) matched.add(label);
  return mergeFiles(moved);
}
