import type { Origin } from "../c/origins.js";
import type { SourceFile } from "../c/preprocessed.js";
import {
  CONSTANT,
  KNOWN_FALSE,
  KNOWN_TRUE,
  type MappedDecision,
  NEGATED,
  type VectorTable,
} from "../formats/probes/mapped-decisions.js";
import type { MappedFile, MappedGroup } from "../formats/probes/probe-map.js";
import type { OutcomeMetric } from "../model/metrics.js";
import { packTopic, type Topic } from "../model/topics.js";
import { type Count, CountTable } from "./counts.js";

export type Outcome = [count: Count, topic: Topic];

export interface DecisionItem {
  origin: Origin;
  conditions: {
    place: Origin | string;
    onTrue: number;
    onFalse: number;
    isNegated: boolean;
    isConstant: boolean;
    value: boolean | undefined;
  }[];
  vectors: [values: string, count: Count][];
  table?: VectorTable;
}

/** What is measured in one function. */
export class FunctionItems {
  entry: { name: string; file: number; line: number; endLine: number; count: Count } | undefined;
  readonly lines: { file: number; line: number; count: Count }[] = [];
  readonly decisions: DecisionItem[] = [];
  readonly groups: { metric: OutcomeMetric; origin: Origin; inMacro: number; outcomes: Outcome[] }[] = [];
}

/** Gathers a unit's map. Taking a function's items is what decides which of its counters are needed. */
export class MapBuilder {
  readonly counts: CountTable = new CountTable();
  private readonly topics = new Map<string, number>();
  private readonly mapped = new Map<number, MappedFile>();

  constructor(private readonly sources: SourceFile[]) {}

  add({ entry, lines, groups, decisions }: FunctionItems): void {
    const { counts } = this;
    if (entry) {
      const { name, line, endLine, count } = entry;
      this.file(entry.file).functions.push({ name, line, endLine, count: counts.need(count) });
    }
    for (const { file, line, count } of lines) this.file(file).lines.push(line, counts.need(count));
    for (const { metric, origin, inMacro, outcomes } of groups) {
      const group: MappedGroup = [origin.line, origin.column, origin.endLine, origin.endColumn, inMacro];
      for (const [count, topic] of outcomes) group.push(counts.need(count), this.topic(packTopic(topic)));
      const own = this.file(origin.file).groups;
      if (!own[metric]?.push(group)) own[metric] = [group];
    }
    for (const decision of decisions) this.file(decision.origin.file).decisions.push(this.mappedDecision(decision));
  }

  addUnmeasured(file: number, entry: MappedFile["unmeasured"][number]): void {
    this.file(file).unmeasured.push(entry);
  }

  finish(): { counters: number; derived: number[]; topics: string[]; files: MappedFile[] } {
    const { counters, derived } = this.counts;
    return { counters, derived, topics: [...this.topics.keys()], files: [...this.mapped.values()] };
  }

  private mappedDecision({ origin, conditions, vectors, table }: DecisionItem): MappedDecision {
    const numbers = ({ line, column, endLine, endColumn }: Origin): number[] => [line, column, endLine, endColumn];
    return {
      place: numbers(origin),
      conditions: conditions.map(({ place, onTrue, onFalse, isNegated, isConstant, value }) => {
        const flags =
          (isNegated ? NEGATED : 0) |
          (isConstant ? CONSTANT : 0) |
          (value === undefined ? 0 : value ? KNOWN_TRUE : KNOWN_FALSE);
        return [onTrue, onFalse, flags, typeof place === "string" ? place : numbers(place)];
      }),
      vectors: vectors.map(([values, count]) => [values, this.counts.need(count)]),
      table,
    };
  }

  private topic(packed: string): number {
    const number = this.topics.get(packed) ?? this.topics.size;
    if (number === this.topics.size) this.topics.set(packed, number);
    return number;
  }

  private file(number: number): MappedFile {
    let file = this.mapped.get(number);
    if (!file) {
      file = { name: this.sources[number].name, functions: [], lines: [], groups: {}, decisions: [], unmeasured: [] };
      this.mapped.set(number, file);
    }
    return file;
  }
}
