// What one unit's counters mean. A map file has a line of JSON for each unit; docs/probe-formats.md has every field.

import { FormatError } from "../../base/cursor.js";
import {
  badField,
  choiceAt,
  integerAt,
  type JsonObject,
  listAt,
  objectAt,
  objectsAt,
  parseJson,
  textAt,
  textsAt,
} from "../../base/json-checks.js";
import { MAX_BUFFERED_BYTES, MAX_LINE } from "../../base/limits.js";
import { VARIANTS, type Variant } from "../../model/decisions.js";
import { isOutcomeMetric, type OutcomeMetric } from "../../model/metrics.js";
import { checkedDecision, type MappedDecision } from "./mapped-decisions.js";

export const MAP_EXTENSION = ".arcmap";
export const MAP_START = '{"format":"arcwise-probe-map"';
const VERSION = 1;

/** 0 is a count of zero, a positive number is a counter, and -n is the nth of `derived`. */
export type CountRef = number;

export interface ProbeMap {
  /** Sixteen hexadecimal digits, which the unit's log has too. */
  stamp: string;
  compiler: string;
  /** Where the compiler ran. */
  directory: string;
  /** What it wrote. A later unit with the same output takes this one's place. */
  output: string;
  /** What its decisions are judged by. */
  variant: Variant;
  /** With counter 0, which is always 1. */
  counters: number;
  /** Three numbers each: a count, 1 or -1, and the count that is then added or taken away. */
  derived: number[];
  /** What the outcomes are about, as `model/topics.ts` has it. */
  topics: string[];
  files: MappedFile[];
}

export interface MappedFile {
  name: string;
  functions: { name: string; line: number; endLine: number; count: CountRef }[];
  /** In turn a line and a count. Those of one line add up. */
  lines: number[];
  groups: Partial<Record<OutcomeMetric, MappedGroup[]>>;
  decisions: MappedDecision[];
  unmeasured: { name: string; line: number; reason: string }[];
}

/** `inMacro` numbers the groups that one use of a macro has, from 1. Each outcome is a count and a topic. */
export type MappedGroup = [
  line: number,
  column: number,
  endLine: number,
  endColumn: number,
  inMacro: number,
  ...outcomes: number[],
];

export const GROUP_HEAD = 5;

export function mapLine(map: ProbeMap): string {
  return `${MAP_START},"version":${VERSION},${JSON.stringify(map).slice(1)}\n`;
}

/** Throws a FormatError if anything is out of range. */
export function mapIn(line: string): ProbeMap {
  if (!line.startsWith(MAP_START)) throw new FormatError("foreign", "it does not start as a probe map does");
  const record = objectAt("map", parseJson(line));
  const version = integerAt("version", record.version, 1);
  if (version > VERSION)
    throw new FormatError(
      "version",
      `it is a probe map of version ${version}, and this Arcwise reads version ${VERSION}`,
    );
  const counters = integerAt("counters", record.counters, 1, MAX_BUFFERED_BYTES / 8);
  const derived = listAt("derived", record.derived);
  if (derived.length % 3 !== 0) throw badField("derived", "in threes");
  derived.forEach((value, at) => {
    if (at % 3 === 1) integerAt("derived", value, -1, 1);
    else integerAt("derived", value, -Math.floor(at / 3), counters - 1);
  });
  const topics = textsAt("topics", record.topics);
  const count = (value: unknown): CountRef => integerAt("count", value, -derived.length / 3, counters - 1);
  return {
    stamp: textAt("stamp", record.stamp),
    compiler: textAt("compiler", record.compiler),
    directory: textAt("directory", record.directory),
    output: textAt("output", record.output),
    variant: choiceAt("variant", record.variant, VARIANTS),
    counters,
    derived: derived as number[],
    topics,
    files: objectsAt("files", record.files).map((file) => fileIn(file, count, topics.length, counters)),
  };
}

function fileIn(file: JsonObject, count: (value: unknown) => CountRef, topics: number, counters: number): MappedFile {
  const lines = listAt("lines", file.lines).map((value, at) =>
    at % 2 === 0 ? integerAt("line", value) : count(value),
  );
  if (lines.length % 2 !== 0) throw badField("lines", "in pairs");
  const groups: MappedFile["groups"] = {};
  for (const [metric, list] of Object.entries(objectAt("groups", file.groups))) {
    if (!isOutcomeMetric(metric) || metric === "mcdc") throw badField(metric, "a metric");
    groups[metric] = listAt(metric, list).map((value) => {
      const group = listAt(metric, value);
      if (group.length <= GROUP_HEAD || group.length % 2 === 0)
        throw badField(metric, "a list of places with outcomes");
      for (let at = 0; at < group.length; at++)
        if (at >= GROUP_HEAD && at % 2 === 1) count(group[at]);
        else integerAt(metric, group[at], 0, at < GROUP_HEAD ? MAX_LINE : topics - 1);
      return group as MappedGroup;
    });
  }
  return {
    name: textAt("name", file.name),
    functions: objectsAt("functions", file.functions).map((entry) => ({
      name: textAt("name", entry.name),
      line: integerAt("line", entry.line),
      endLine: integerAt("endLine", entry.endLine),
      count: count(entry.count),
    })),
    lines,
    groups,
    decisions: listAt("decisions", file.decisions).map((decision) => checkedDecision(decision, count, counters)),
    unmeasured: objectsAt("unmeasured", file.unmeasured).map((entry) => ({
      name: textAt("name", entry.name),
      line: integerAt("line", entry.line),
      reason: textAt("reason", entry.reason),
    })),
  };
}
