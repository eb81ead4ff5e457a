// An MC/DC decision's conditions form a graph: each leads, when true and when false, to another or to
// the result. Every path through it is a test vector, and has a bit in the function's bitmap.
//
//   a && b     paths: a=F → false    a=T b=F → false    a=T b=T → true
//
// A condition is shown to decide the result by two vectors that ran, have different results, and
// differ in no other condition that both evaluated.

import { positionOf } from "../../model/spans.js";
import { type FunctionRegions, REGION_CONDITION, REGION_DECISION, REGION_EXPANSION } from "./function-regions.js";
import { executedVectors, type TestVector } from "./test-vectors.js";

export interface Decision {
  region: number;
  file: number;
  /** Its conditions' regions: the one that is evaluated first, and then the rest in the mapping's order. */
  conditions: number[];
}

export interface DecisionCoverage {
  /** Those that ran, the false ones first. Their values are by the conditions' numbers, which are the regions' `detail`. */
  vectors: TestVector[];
  /** In the order of `Decision.conditions`: the places in `vectors` of a false and a true one that show it to decide. */
  pairs: ([number, number] | undefined)[];
}

interface OpenDecision extends Decision {
  numbers: Set<number>;
  expandedFiles: Set<number>;
}

/** Gathers each decision's conditions, which may lie in macros that it uses. They come in the order in which they are completed. */
export function decisionsOf(fn: FunctionRegions): Decision[] {
  const complete: Decision[] = [];
  const open: OpenDecision[] = [];
  for (let file = 0; file < fn.files && fn.hasDecisions; file++) {
    for (let region = fn.firstRegion[file]; region < fn.firstRegion[file + 1]; region++) {
      const kind = fn.kind[region];
      if (kind === REGION_DECISION)
        open.push({ region, file, conditions: [], numbers: new Set(), expandedFiles: new Set() });
      else if (kind === REGION_EXPANSION) enclosing(fn, open, file, region, -1)?.expandedFiles.add(fn.detail[region]);
      else if (kind === REGION_CONDITION && fn.detail[region] >= 0) {
        const decision = enclosing(fn, open, file, region, fn.detail[region]);
        if (!decision) continue;
        decision.numbers.add(fn.detail[region]);
        if (fn.detail[region] === 0) decision.conditions.unshift(region);
        else decision.conditions.push(region);
        if (decision.numbers.size === fn.secondDetail[decision.region])
          complete.push(...open.splice(open.indexOf(decision), 1));
      }
    }
  }
  return complete;
}

/** The earliest open decision that a region lies in, and that has room for a condition of this number. */
function enclosing(
  fn: FunctionRegions,
  open: OpenDecision[],
  file: number,
  region: number,
  number: number,
): OpenDecision | undefined {
  const start = (of: number): number => positionOf(fn.line[of], fn.column[of]);
  const end = (of: number): number => positionOf(fn.endLine[of], fn.endColumn[of]);
  for (const decision of open) {
    const isWithin =
      decision.file === file && start(region) >= start(decision.region) && end(region) <= end(decision.region);
    if (!isWithin && !decision.expandedFiles.has(file)) continue;
    if (number < fn.secondDetail[decision.region] && !decision.numbers.has(number)) return decision;
  }
  return undefined;
}

/** Throws a FormatError if the conditions do not form a decision. */
export function coverageOfDecision(
  fn: FunctionRegions,
  decision: Decision,
  bitmap: Uint8Array,
  isByteAligned: boolean,
): DecisionCoverage {
  const vectors = vectorsOf(fn, decision, bitmap, isByteAligned);
  const pairs: DecisionCoverage["pairs"] = [];
  const falseCount = vectors.filter(({ result }) => !result).length;
  for (let passing = falseCount; passing < vectors.length; passing++) {
    for (let failing = 0; failing < falseCount; failing++) {
      const condition = onlyDifference(vectors[failing].values, vectors[passing].values);
      if (condition >= 0) pairs[condition] ??= [failing, passing];
    }
  }
  return { vectors, pairs: decision.conditions.map((region) => pairs[fn.detail[region]]) };
}

/** Those that ran. Throws a FormatError if the conditions do not form a decision. */
export function vectorsOf(
  fn: FunctionRegions,
  decision: Decision,
  bitmap: Uint8Array,
  isByteAligned: boolean,
): TestVector[] {
  if (bitmap.length === 0) return [];
  const successors: [number, number][] = [];
  for (const region of decision.conditions)
    successors[fn.detail[region]] = [fn.thirdDetail[region], fn.secondDetail[region]];
  return executedVectors(successors, bitmap, fn.detail[decision.region] >>> 0, isByteAligned);
}

function onlyDifference(left: TestVector["values"], right: TestVector["values"]): number {
  let found = -1;
  for (let condition = 0; condition < left.length; condition++) {
    if (left[condition] === undefined || right[condition] === undefined || left[condition] === right[condition])
      continue;
    if (found >= 0) return -1;
    found = condition;
  }
  return found;
}
