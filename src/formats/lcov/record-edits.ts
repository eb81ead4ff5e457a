import { MAX_COUNT, MAX_LINE } from "../../base/limits.js";
import { ITEM_KINDS, type ItemKind, type TraceRecord } from "./tracefile.js";

export function dropWhere(record: TraceRecord, kinds: readonly ItemKind[], isDropped: (line: number) => boolean): void {
  for (const kind of kinds) for (const [key, { line }] of record[kind]) if (isDropped(line)) record[kind].delete(key);
}

/** With all their lines. A function whose end is unknown runs up to the next. */
export function eraseFunctionsWhere(record: TraceRecord, isErased: (name: string) => boolean): void {
  const starts = [...record.functions.values()].map(({ line }) => line).sort((left, right) => left - right);
  const ranges = [...record.functions].flatMap(([name, { line, endLine }]) =>
    isErased(String(name))
      ? { first: line, last: endLine || (starts.find((start) => start > line) ?? MAX_LINE) - 1 }
      : [],
  );
  dropWhere(record, ITEM_KINDS, (line) => ranges.some(({ first, last }) => first <= line && line <= last));
}

/** The way on from a call that may throw is listed just before the exception, and goes with it. */
export function dropExceptions({ branches }: TraceRecord): void {
  const listed = [...branches];
  listed.forEach(([key, { line, isException }], index) => {
    if (isException) branches.delete(key);
    if (isException && listed[index - 1]?.[1].line === line) branches.delete(listed[index - 1][0]);
  });
}

/** Symbols that come to have one name, as a constructor's do, become one function. */
export function renamed(
  functions: TraceRecord["functions"],
  rename: (name: string) => string,
): TraceRecord["functions"] {
  const all: TraceRecord["functions"] = new Map();
  for (const [symbol, item] of functions) {
    const name = rename(String(symbol));
    all.set(name, { ...item, count: Math.min(item.count + (all.get(name)?.count ?? 0), MAX_COUNT) });
  }
  return all;
}

export function deriveFunctionCounts({ functions, lines }: TraceRecord): void {
  const ordered = [...lines.values()].sort((left, right) => left.line - right.line);
  for (const item of functions.values())
    item.count = (lines.get(item.line) ?? ordered.find(({ line }) => line > item.line))?.count ?? 0;
}
