import { LineCounter } from "../../formats/gcov/line-counter.js";
import { LINE_IN_GROUP } from "../../formats/gcov/object-lines.js";
import { type CountedObject, SharedLines } from "../../formats/gcov/shared-lines.js";
import { LineSlots } from "../../model/line-slots.js";
import { introsort } from "./introsort.js";
import { ListedFunction, type ListedLine } from "./listed-function.js";
import type { Presentation } from "./options.js";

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
    const others = this.byStartLine.get(fn.notes.startLine);
    if (others) others.push(fn);
    else this.byStartLine.set(fn.notes.startLine, [fn]);
  }

  functionsStartingAt(line: number): ListedFunction[] | undefined {
    const functions = this.byStartLine.get(line);
    return functions && inPositionOrder(functions);
  }
}

export function inPositionOrder(functions: ListedFunction[]): ListedFunction[] {
  return introsort([...functions], ({ notes: left }, { notes: right }) =>
    left.startLine === right.startLine ? left.startColumn < right.startColumn : left.startLine < right.startLine,
  );
}

/** Counts the lines of some objects together, and spreads them over their sources. Returns every function. */
export function listObjects(
  objects: CountedObject[],
  sources: ListedSource[],
  presentation: Presentation,
): ListedFunction[] {
  const slots = new LineSlots();
  for (let source = 0; source < sources.length; source++) slots.addSource();
  const counter = new LineCounter(slots, presentation.flags.allBlocks);
  for (const counted of objects) counter.count(counted.object, counted.sources);
  new SharedLines(slots).settle(objects);

  const functions: ListedFunction[] = [];
  for (const { object, sources: numbers } of objects) {
    for (let index = 0; index < object.counted.length; index++) {
      if (object.counted[index] === 0) continue;
      const fn = new ListedFunction(object, index);
      const home = sources[numbers[fn.notes.source]];
      home.add(fn);
      if (presentation.dialect.listsWholeFunctions) home.lineEnd = Math.max(home.lineEnd, fn.notes.endLine + 1);
      addLines(fn, sources, presentation.dialect.summarizesGroups);
      functions.push(fn);
    }
  }
  return functions;
}

function addLines(fn: ListedFunction, sources: ListedSource[], summarizesGroups: boolean): void {
  const { lines } = fn.object;
  for (let entry = lines.firstEntry[fn.index]; entry < lines.firstEntry[fn.index + 1]; entry++) {
    const source = sources[lines.source[entry]];
    const number = lines.line[entry];
    source.lineEnd = Math.max(source.lineEnd, number + 1);
    const ownLines = lines.flags[entry] & LINE_IN_GROUP ? fn.ownLines : undefined;
    const known = ownLines ? undefined : source.lines[number];
    const line = known ?? emptyLine();
    if (ownLines) ownLines.set(number, line);
    else if (!known) setLine(source, number, line);
    if (!ownLines || summarizesGroups) {
      if (!known) fn.newLines++;
      if (line.mentionSum === 0 && lines.mentionSum[entry] !== 0) fn.newLinesRun++;
    }
    line.count += lines.count[entry];
    line.mentionSum += lines.mentionSum[entry];
    line.flags |= lines.flags[entry];
    for (let placement = lines.firstPlacement[entry]; placement !== 0; placement = lines.nextPlacement[placement]) {
      line.blocks.push({ fn, block: lines.placedBlock[placement], withArcs: lines.placedWithArcs[placement] !== 0 });
    }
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
