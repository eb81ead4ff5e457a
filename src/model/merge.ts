import { compareText } from "../base/text.js";
import type { FileCoverage } from "./coverage.js";
import { CoverageBuilder } from "./coverage-builder.js";

/** Merges the records that share a path, and orders the result by path. */
export function mergeFiles(files: FileCoverage[]): FileCoverage[] {
  const records = new Map<string, number>();
  for (const { path } of files) records.set(path, (records.get(path) ?? 0) + 1);
  const builder = new CoverageBuilder();
  const alone: FileCoverage[] = [];
  for (const file of files) {
    if (records.get(file.path) === 1) alone.push(file);
    else builder.addFile(file);
  }
  return alone.concat(builder.finish()).sort((left, right) => compareText(left.path, right.path));
}
