import { type FileCoverage, FROM_VECTORS, OPENS_DECISION, type Outcomes } from "../model/coverage.js";
import type { Decision, Variant } from "../model/decisions.js";
import { witnessesOf } from "../model/mcdc.js";
import { packPlace } from "../model/places.js";
import { packTopic } from "../model/topics.js";

interface Group {
  line: number;
  key: number;
  counts: number[];
  flags: number[];
  places: number[];
  /** By outcome, the text of a condition that lies in a macro. */
  texts?: (string | undefined)[];
  /** Where it started in the file's own list, if it is from there. */
  start?: number;
}

/** Adds the conditions of each file's decisions to its `mcdc`. It comes after all merging. `variant` overrides their own. */
export function withDecisionsAsOutcomes(files: FileCoverage[], variant?: Variant): FileCoverage[] {
  return files.map((file) => {
    if (file.decisions.length === 0) return file;
    const decisions = variant ? file.decisions.map((decision) => ({ ...decision, variant })) : file.decisions;
    const groups = [...groupsOf(file.mcdc), ...decisions.map(groupOf)]
      .filter(({ counts }) => counts.length > 0)
      .sort((left, right) => left.line - right.line);
    const starts = new Int32Array(groups.length + 1);
    const moves = new Int32Array(file.mcdc.counts.length);
    groups.forEach(({ counts, start }, group) => {
      starts[group + 1] = starts[group] + counts.length;
      for (let at = 0; start !== undefined && at < counts.length; at++) moves[start + at] = starts[group] + at;
    });
    const outcomes = starts[groups.length];
    const mcdc = {
      lines: new Int32Array(groups.length),
      keys: new Float64Array(groups.length),
      starts,
      counts: new Float64Array(outcomes),
      flags: new Uint8Array(outcomes),
      places: new Float64Array(outcomes),
      ...(groups.some(({ texts }) => texts) && {
        topics: groups.flatMap(({ counts, texts }) =>
          counts.map((_, at) => (texts?.[at] ? packTopic(["condition", texts[at]]) : "")),
        ),
      }),
    };
    groups.forEach(({ line, key, counts, flags, places }, group) => {
      mcdc.lines[group] = line;
      mcdc.keys[group] = key;
      for (let at = 0, to = starts[group]; at < counts.length; at++, to++) {
        mcdc.counts[to] = counts[at];
        mcdc.flags[to] = flags[at];
        mcdc.places[to] = places[at];
      }
    });
    return {
      ...file,
      decisions,
      mcdc,
      tests: file.tests.map((hits) => ({ ...hits, mcdc: hits.mcdc.map((at) => moves[at]) })),
    };
  });
}

function groupsOf({ lines, keys, starts, counts, flags, places }: Outcomes): Group[] {
  return Array.from(lines, (line, group) => {
    const own = (column: Float64Array | Uint8Array): number[] => [...column.subarray(starts[group], starts[group + 1])];
    return {
      line,
      key: keys[group],
      counts: own(counts),
      flags: own(flags),
      places: own(places),
      start: starts[group],
    };
  });
}

/** A constant condition cannot be covered, and is left out. */
function groupOf(decision: Decision, key: number): Group {
  const { line } = decision.extent;
  const witnesses = decision.vectors.length > 0 ? witnessesOf(decision) : [];
  const group: Group = { line, key, counts: [], flags: [], places: [] };
  decision.conditions.forEach(({ extent, text, isConstant }, condition) => {
    for (const way of isConstant ? [] : (["true", "false"] as const)) {
      if (text !== undefined) group.texts = Object.assign(group.texts ?? [], { [group.counts.length]: text });
      group.flags.push(group.counts.length === 0 ? OPENS_DECISION | FROM_VECTORS : FROM_VECTORS);
      group.counts.push(Number(witnesses[condition]?.[way === "true" ? 0 : 1] !== undefined));
      group.places.push(packPlace(extent ? { way, extent } : { way: "macro", extent: decision.extent }, line));
    }
  });
  return group;
}
