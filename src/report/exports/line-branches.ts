import { firstAtLeast } from "../../base/search.js";
import type { FileCoverage } from "../../model/coverage.js";

export interface LineBranches {
  covered: Int32Array;
  total: Int32Array;
}

/** By position in the file's lines. These formats have branches only on lines with code, so others go to the line before. */
export function branchesByLine({
  lines: { numbers },
  branches: { lines, starts, counts },
}: FileCoverage): LineBranches {
  const covered = new Int32Array(numbers.length);
  const total = new Int32Array(numbers.length);
  for (let group = 0; group < lines.length && numbers.length > 0; group++) {
    const position = Math.max(firstAtLeast(numbers, lines[group] + 1) - 1, 0);
    for (let outcome = starts[group]; outcome < starts[group + 1]; outcome++) {
      total[position]++;
      if (counts[outcome] > 0) covered[position]++;
    }
  }
  return { covered, total };
}
