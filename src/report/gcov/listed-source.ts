import { introsort } from "../../base/introsort.js";
import type { SharedLines } from "../../formats/gcov/shared-lines.js";
import type { Dialect } from "./dialect.js";
import type { ListedFunction, ListedLine, OwnLine } from "./listed-function.js";

/** A source file as gcov presents it. */
export class ListedSource {
  /** By number: the lines that no group keeps to itself. */
  readonly lines: (ListedLine | undefined)[] = [];
  /** One past the last line that anything is known of. */
  lineEnd = 0;
  /** In the order in which they were read. */
  readonly functions: ListedFunction[] = [];
  private readonly byStartLine = new Map<number, ListedFunction[]>();

  constructor(
    /** The path that opens it. */
    readonly name: string,
    /** The name without the source prefix. */
    readonly shownName: string,
  ) {}

  add(fn: ListedFunction): void {
    this.functions.push(fn);
    const others = this.byStartLine.get(fn.startLine);
    if (others) others.push(fn);
    else this.byStartLine.set(fn.startLine, [fn]);
  }

  functionsStartingAt(line: number): ListedFunction[] | undefined {
    const functions = this.byStartLine.get(line);
    return functions && inPositionOrder(functions);
  }
}

export function inPositionOrder(functions: ListedFunction[]): ListedFunction[] {
  return introsort([...functions], (left, right) =>
    left.startLine === right.startLine ? left.startColumn < right.startColumn : left.startLine < right.startLine,
  );
}

/** Spreads functions over their sources. Each was added to `shared`, in this order, and started on that slot. */
export function distribute(
  functions: { fn: ListedFunction; startSlot: number }[],
  shared: SharedLines,
  sources: ListedSource[],
  dialect: Dialect,
): void {
  shared.settle();
  let index = 0;
  for (const { fn, startSlot } of functions) {
    const home = sources[fn.source];
    home.add(fn);
    if (dialect.listsWholeFunctions) home.lineEnd = Math.max(home.lineEnd, fn.endLine + 1);
    if (shared.startsGroup(startSlot)) fn.groupLines = new Map();
    for (const line of fn.lines) {
      line.count = shared.counts[index];
      addLine(fn, line, sources[line.source], shared.isKeptByGroup(index++), dialect);
    }
  }
}

function addLine(
  fn: ListedFunction,
  line: OwnLine,
  source: ListedSource,
  isKeptByGroup: boolean,
  dialect: Dialect,
): void {
  source.lineEnd = Math.max(source.lineEnd, line.number + 1);
  const known = isKeptByGroup ? undefined : source.lines[line.number];
  if (!isKeptByGroup || dialect.summarizesGroups) {
    if (!known) fn.newLines++;
    if ((known?.mentionSum ?? 0) === 0 && line.mentionSum !== 0) fn.newLinesRun++;
  }
  if (isKeptByGroup) fn.groupLines?.set(line.number, line);
  else if (!known) setLine(source, line.number, line);
  else {
    known.count += line.count;
    known.mentionSum += line.mentionSum;
    known.flags |= line.flags;
    for (const block of line.blocks) known.blocks.push(block);
  }
}

export function emptyLine(): ListedLine {
  return { count: 0, mentionSum: 0, flags: 0, blocks: [] };
}

/** V8 turns an array with a long gap into a slow dictionary, so gaps of ordinary size are filled. */
export function setLine({ lines }: ListedSource, number: number, line: ListedLine): void {
  if (number - lines.length < 1 << 20) while (lines.length < number) lines.push(undefined);
  lines[number] = line;
}
