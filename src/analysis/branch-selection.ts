import { Arena } from "../base/arena.js";
import { COMPILER_MADE, type FileCoverage } from "../model/coverage.js";
import { without } from "../model/without.js";

/** `source` leaves out the exception and clean-up branches that no one wrote. */
export type BranchSelection = "source" | "all";

export const BRANCH_SELECTIONS: readonly BranchSelection[] = ["source", "all"];

export function selectBranches(files: FileCoverage[], selection: BranchSelection): FileCoverage[] {
  if (selection === "all") return files;
  const arena = new Arena();
  return files.map((file) => {
    const branches = compilerMade(file.branches.flags);
    return branches ? without(file, { branches }, arena) : file;
  });
}

function compilerMade(flags: Uint8Array): Uint8Array | undefined {
  let mask: Uint8Array | undefined;
  for (let outcome = 0; outcome < flags.length; outcome++) {
    if ((flags[outcome] & COMPILER_MADE) === 0) continue;
    mask ??= new Uint8Array(flags.length);
    mask[outcome] = 1;
  }
  return mask;
}
