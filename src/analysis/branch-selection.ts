import type { Arena } from "../base/arena.js";
import { MAX_COUNT } from "../base/limits.js";
import { COMPILER_MADE, type FileCoverage, OPENS_DECISION, type Outcomes } from "../model/coverage.js";
import { type FunctionExtent, functionExtents } from "../model/function-extents.js";
import { WAY_JUMP, wayOf } from "../model/places.js";
import { without } from "../model/without.js";

/** `source` has the branches as they were written: none that the compiler added, and a template's only once. */
export type BranchSelection = "source" | "all";

export const BRANCH_SELECTIONS: readonly BranchSelection[] = ["source", "all"];

export function withSourceBranches(file: FileCoverage, arena: Arena): FileCoverage {
  const branches = compilerMade(file.branches.flags);
  return withInstantiationsJoined(branches ? without(file, { branches }, arena) : file, arena);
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

/** Instantiations differ in their clean-up code, and so in their graphs. What is left of them is the same branches. */
function withInstantiationsJoined(file: FileCoverage, arena: Arena): FileCoverage {
  const { branches } = file;
  const { lines, starts } = branches;
  let extents: FunctionExtent[] | undefined;
  let homes: Int32Array | undefined;
  for (let first = 0, end = 1; first < lines.length; first = end++) {
    while (lines[end] === lines[first]) end++;
    if (end - first === 1 || wayOf(branches.places[starts[first]]) !== WAY_JUMP) continue;
    extents ??= functionExtents(file.functions);
    if (!isInOneTemplate(extents, lines[first])) continue;
    const kept: number[] = [];
    for (let group = first; group < end; group++) {
      const twin = kept.find((other) => areAlike(branches, other, group));
      if (twin === undefined) kept.push(group);
      else {
        homes ??= Int32Array.from(branches.counts.keys());
        for (let at = starts[group]; at < starts[group + 1]; at++) homes[at] = at - starts[group] + starts[twin];
      }
    }
  }
  return homes ? movedTo(homes, file, arena) : file;
}

/** A lambda's first and last lines are shared with the function around it. */
function isInOneTemplate(extents: FunctionExtent[], line: number): boolean {
  const around = extents.filter((extent) => extent.line <= line && line <= extent.endLine);
  const own = around.at(-1);
  if (!own || own.end - own.first === 1) return false;
  return around.length === 1 || (own.line < line && line < own.endLine && around.at(-2)?.line !== own.line);
}

/** The same decisions, with no sign that their outcomes are in another order. */
function areAlike({ starts, flags, places }: Outcomes, left: number, right: number): boolean {
  const size = starts[left + 1] - starts[left];
  if (size !== starts[right + 1] - starts[right]) return false;
  for (let offset = 0; offset < size; offset++) {
    const [one, other] = [starts[left] + offset, starts[right] + offset];
    if (flags[one] !== flags[other] || wayOf(places[other]) !== WAY_JUMP) return false;
    const isSwapped =
      places[one] !== places[other] && (places[one] === places[other - 1] || places[one - 1] === places[other]);
    if (isSwapped && !(flags[one] & OPENS_DECISION) && places[one - 1] !== places[other - 1]) return false;
  }
  return true;
}

function movedTo(homes: Int32Array, file: FileCoverage, arena: Arena): FileCoverage {
  const counts = new Float64Array(homes.length);
  homes.forEach((home, outcome) => {
    counts[home] = Math.min(counts[home] + file.branches.counts[outcome], MAX_COUNT);
  });
  const tests = file.tests.map((hits) => ({
    ...hits,
    branches: Int32Array.from(new Set(hits.branches.map((outcome) => homes[outcome]))).sort(),
  }));
  const branches = Uint8Array.from(homes, (home, outcome) => Number(home !== outcome));
  return without({ ...file, branches: { ...file.branches, counts }, tests }, { branches }, arena);
}
