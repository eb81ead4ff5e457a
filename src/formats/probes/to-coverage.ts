import { mix } from "../../base/hash.js";
import { encodeText } from "../../base/text.js";
import { OPENS_DECISION } from "../../model/coverage.js";
import type { CoverageBuilder } from "../../model/coverage-builder.js";
import { OUTCOME_METRICS } from "../../model/metrics.js";
import { keyByColumn } from "../../model/outcome-group.js";
import type { OutcomeTable } from "../../model/outcome-table.js";
import { extentPlace, WAY_FALSE, WAY_MACRO, WAY_TRUE } from "../../model/places.js";
import { addLine } from "../import-target.js";
import { decisionFrom } from "./mapped-decisions.js";
import { type CountRef, GROUP_HEAD, type MappedFile, type MappedGroup, type ProbeMap } from "./probe-map.js";

/** Adds a unit's counts to a builder. */
export class ProbeConverter {
  private readonly topicHashes: number[];
  private readonly derived: Float64Array;
  private counters: Float64Array | undefined;

  constructor(
    private readonly map: ProbeMap,
    private readonly builder: CoverageBuilder,
  ) {
    this.topicHashes = map.topics.map((topic) => {
      let hash = 0;
      for (let at = 0; at < topic.length; at++) hash = mix(hash, topic.charCodeAt(at));
      return hash;
    });
    this.derived = new Float64Array(map.derived.length / 3);
  }

  /** `sources` has the builder's number for each of the map's files, or -1. `counters` is the sum of the `records`, if any. */
  add(sources: number[], counters: Float64Array | undefined, records: () => Float64Array[]): void {
    const { derived, map } = this;
    this.counters = counters;
    // A difference is negative after a reset or a fork in the middle of a loop, or if threads lost updates.
    for (let index = 0, at = 0; index < derived.length; index++, at += 3)
      derived[index] = Math.max(this.count(map.derived[at]) + map.derived[at + 1] * this.count(map.derived[at + 2]), 0);
    map.files.forEach((file, index) => {
      if (sources[index] >= 0) this.addFile(file, sources[index], records);
    });
  }

  private count(ref: CountRef): number {
    return ref < 0 ? this.derived[-ref - 1] : ref > 0 && this.counters ? this.counters[ref] : 0;
  }

  private addFile(
    { functions, lines, groups, decisions }: MappedFile,
    source: number,
    records: () => Float64Array[],
  ): void {
    const { builder } = this;
    for (const { name, line, endLine, count } of functions) {
      const id = builder.functions.namedBy(source, encodeText(name));
      builder.functions.add(id, builder.functions.familyByName(id), line, endLine, this.count(count));
    }
    for (let at = 0; at < lines.length; at += 2) addLine(builder, source, lines[at], this.count(lines[at + 1]));
    for (const decision of decisions)
      builder.addDecision(
        source,
        decisionFrom(decision, this.map.variant, (ref) => this.count(ref), records),
      );
    for (const metric of OUTCOME_METRICS)
      for (const group of groups[metric] ?? []) this.addGroup(builder[metric], source, group);
  }

  private addGroup(table: OutcomeTable, source: number, group: MappedGroup): void {
    const [line, column, endLine, endColumn, inMacro] = group;
    const size = (group.length - GROUP_HEAD) / 2;
    const [counts, flags, places] = [new Float64Array(size), new Uint8Array(size), new Float64Array(size)];
    const topics: string[] = [];
    let hash = mix(mix(mix(size, endLine - line), endColumn), inMacro);
    flags[0] = OPENS_DECISION;
    for (let outcome = 0, at = GROUP_HEAD; outcome < size; outcome++, at += 2) {
      const topic = this.map.topics[group[at + 1]];
      const way = inMacro > 0 ? WAY_MACRO : topic === "false" ? WAY_FALSE : WAY_TRUE;
      counts[outcome] = this.count(group[at]);
      places[outcome] = column > 0 ? extentPlace(way, 0, column, endLine - line, endColumn) : way;
      // A place says as much as these two.
      if (inMacro > 0 || (topic !== "true" && topic !== "false")) topics[outcome] = topic;
      hash = mix(hash, this.topicHashes[group[at + 1]]);
    }
    // Then a line's groups are listed from left to right, and those of a header add up over all units.
    const key = keyByColumn(hash, column);
    table.add(this.builder.slots.of(source, line), key, counts, flags, places, 0, size, topics);
  }
}
