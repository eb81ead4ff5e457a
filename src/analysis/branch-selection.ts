import { Arena } from "../base/arena.js";
import { COMPILER_MADE, type FileCoverage, type Outcomes } from "../model/coverage.js";

/** `source` leaves out the exception and clean-up branches that no one wrote. */
export type BranchSelection = "source" | "all";

export const BRANCH_SELECTIONS: readonly BranchSelection[] = ["source", "all"];

export function selectBranches(files: FileCoverage[], selection: BranchSelection): FileCoverage[] {
  if (selection === "all") return files;
  const arena = new Arena();
  return files.map((file) =>
    hasCompilerMade(file.branches) ? { ...file, branches: withoutCompilerMade(file.branches, arena) } : file,
  );
}

function hasCompilerMade({ flags }: Outcomes): boolean {
  for (let outcome = 0; outcome < flags.length; outcome++) if (flags[outcome] & COMPILER_MADE) return true;
  return false;
}

function withoutCompilerMade(all: Outcomes, arena: Arena): Outcomes {
  const lines = arena.int32(all.lines.length);
  const keys = arena.float64(all.lines.length);
  const starts = arena.int32(all.starts.length);
  const counts = arena.float64(all.counts.length);
  const flags = arena.uint8(all.counts.length);
  let groups = 0;
  let size = 0;
  for (let group = 0; group < all.lines.length; group++) {
    for (let outcome = all.starts[group]; outcome < all.starts[group + 1]; outcome++) {
      if (all.flags[outcome] & COMPILER_MADE) continue;
      counts[size] = all.counts[outcome];
      flags[size++] = all.flags[outcome];
    }
    if (size === starts[groups]) continue;
    lines[groups] = all.lines[group];
    keys[groups] = all.keys[group];
    starts[++groups] = size;
  }
  return {
    lines: lines.subarray(0, groups),
    keys: keys.subarray(0, groups),
    starts: starts.subarray(0, groups + 1),
    counts: counts.subarray(0, size),
    flags: flags.subarray(0, size),
  };
}
