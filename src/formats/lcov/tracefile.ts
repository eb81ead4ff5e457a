// A tracefile as lcov sees it, for the commands that rewrite one. Unlike the model, it keeps each test's
// counts apart, and matches branches by their numbers.

import { MAX_COUNT } from "../../base/limits.js";
import { decodeText } from "../../base/text.js";
import type { Tally } from "../../model/totals.js";
import { type LcovSink, UNREACHED } from "./parse-lcov.js";

export const ITEM_KINDS = ["lines", "functions", "branches", "conditions"] as const;

export type ItemKind = (typeof ITEM_KINDS)[number];

export interface Item {
  line: number;
  count: number;
  /** A line's checksum, or a condition's expression. */
  note?: string;
  endLine?: number;
  isException?: boolean;
}

/** A line goes by its number, a function by its name, a branch by `line,block,branch`, and a condition by `line,size,sense,index`. */
export type TraceRecord = Record<ItemKind, Map<number | string, Item>> & { version?: string };

export class Tracefile implements LcovSink {
  /** By source, and then by test. */
  readonly sources: Map<string, Map<string, TraceRecord>> = new Map();
  /** The places where two checksums of one line differ. */
  readonly conflicts: Set<string> = new Set();
  private record = emptyRecord();
  private source = "";

  /** `rename` gives a record's source and test, or nothing if it is not wanted. */
  constructor(private readonly rename: (source: string, test: string) => [string, string] | undefined) {}

  openRecord(source: string, test: string): void {
    const names = this.rename(source, test);
    this.record = emptyRecord();
    if (!names) return;
    const tests = this.sources.get(names[0]) ?? new Map<string, TraceRecord>();
    this.source = names[0];
    this.record = tests.get(names[1]) ?? this.record;
    this.sources.set(names[0], tests.set(names[1], this.record));
  }

  closeRecord(): void {
    this.record = emptyRecord();
  }

  addLine(line: number, count: number, note: string | undefined): void {
    if (note === undefined) addItem(this.record.lines, line, { line, count });
    else {
      for (const { lines } of this.sources.get(this.source)?.values() ?? [])
        if ((lines.get(line)?.note ?? note) !== note) this.conflicts.add(`${this.source}:${line}`);
      addItem(this.record.lines, line, { line, count, note });
    }
  }

  addBranch(line: number, block: number, branch: number | string, count: number, isException: boolean): void {
    addItem(this.record.branches, `${line},${block},${branch}`, { line, count, isException });
  }

  addCondition(line: number, size: number, index: number, sense: boolean, count: number, note: string): void {
    for (const side of [true, false])
      addItem(this.record.conditions, `${line},${size},${side ? "t" : "f"},${index}`, {
        line,
        count: side === sense ? count : 0,
        note,
      });
  }

  declareFunction(name: Uint8Array, line: number, endLine: number): void {
    addItem(this.record.functions, decodeText(name), { line, count: 0, endLine });
  }

  countFunction(name: Uint8Array, count: number): void {
    addItem(this.record.functions, decodeText(name), { line: 0, count });
  }

  setVersion(version: string): void {
    this.record.version ??= version;
  }

  *records(): Generator<[source: string, record: TraceRecord]> {
    for (const [source, tests] of this.sources) for (const record of tests.values()) yield [source, record];
  }

  /** A source's items over all tests. */
  itemsOf(source: string, kind: ItemKind): Map<number | string, Item> {
    const [first, ...others] = this.sources.get(source)?.values() ?? [];
    if (first && others.length === 0) return first[kind];
    const all = new Map<number | string, Item>();
    for (const record of first ? [first, ...others] : [])
      for (const [key, item] of record[kind]) addItem(all, key, { ...item });
    return all;
  }

  /** Keeps the items that the other has too, with the counts of both; or those that it lacks. */
  compare(other: Tracefile, operation: "intersect" | "subtract"): void {
    for (const [source, tests] of this.sources) {
      for (const kind of ITEM_KINDS) {
        const theirs = other.itemsOf(source, kind);
        const added = new Set<number | string>();
        for (const { [kind]: items } of tests.values()) {
          for (const key of items.keys()) {
            const item = theirs.get(key);
            if ((item === undefined) === (operation === "intersect")) items.delete(key);
            else if (item && !added.has(key) && added.add(key)) addItem(items, key, item);
          }
        }
      }
    }
    for (const [, record] of this.records()) record.branches = withBlocksRenumbered(record.branches);
    this.dropEmpty();
  }

  dropEmpty(): void {
    for (const [source, tests] of this.sources) {
      for (const [test, record] of tests) if (ITEM_KINDS.every((kind) => record[kind].size === 0)) tests.delete(test);
      if (tests.size === 0) this.sources.delete(source);
    }
  }
}

export function tallyOf(items: Map<unknown, Item>): Tally {
  let covered = 0;
  for (const { count } of items.values()) if (count > 0) covered++;
  return { covered, total: items.size };
}

function emptyRecord(): TraceRecord {
  return { lines: new Map(), functions: new Map(), branches: new Map(), conditions: new Map() };
}

function addItem(items: Map<number | string, Item>, key: number | string, item: Item): void {
  const known = items.get(key);
  if (!known) {
    items.set(key, item);
    return;
  }
  if (item.count !== UNREACHED) known.count = Math.min(Math.max(known.count, 0) + item.count, MAX_COUNT);
  known.line ||= item.line;
  if (item.note) known.note ??= item.note;
  if (item.endLine) known.endLine ||= item.endLine;
}

function withBlocksRenumbered(branches: TraceRecord["branches"]): TraceRecord["branches"] {
  const blocks = new Map<number, string[]>();
  const renumbered = [...branches].map(([key, item]): [string, Item] => {
    const [, block, branch] = /^\d+,(\d+),(.*)$/s.exec(String(key)) ?? [];
    const seen = [...new Set([...(blocks.get(item.line) ?? []), block])];
    blocks.set(item.line, seen);
    return [`${item.line},${seen.indexOf(block)},${branch}`, item];
  });
  return new Map(renumbered);
}
