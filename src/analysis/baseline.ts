import { placeOf } from "../base/search.js";
import type { FileCoverage } from "../model/coverage.js";
import { type Totals, totalsOf } from "../model/totals.js";
import { lineHashesOf } from "./fingerprint.js";
import { matchLines } from "./line-match.js";

/** One source against the baseline. Lines have today's numbers, and only those that both versions have are listed. */
export interface FileChanges {
  /** The baseline's. Absent if it lacks this source. */
  totals?: Totals;
  /** The lines that were missed and now run. */
  gained: number[];
  /** The lines that ran and are now missed. */
  lost: number[];
}

export function changesSince(before: FileCoverage | undefined, now: FileCoverage): FileChanges {
  if (!before) return { gained: [], lost: [] };
  const changes: FileChanges = { totals: totalsOf(before), gained: [], lost: [] };
  const oldLineOf = lineMap(before, now);
  now.lines.numbers.forEach((line, index) => {
    const old = placeOf(before.lines.numbers, oldLineOf(line));
    const runs = now.lines.counts[index] > 0;
    if (old >= 0 && runs !== before.lines.counts[old] > 0) changes[runs ? "gained" : "lost"].push(line);
  });
  return changes;
}

/** Without both fingerprints, lines are taken not to have moved. */
function lineMap(
  { fingerprints: [before] }: FileCoverage,
  { fingerprints: [now] }: FileCoverage,
): (line: number) => number {
  if (before === undefined || now === undefined || before === now) return (line) => line;
  const origins = matchLines(lineHashesOf(before), lineHashesOf(now));
  return (line) => (origins[line - 1] >= 0 ? origins[line - 1] + 1 : -1);
}
