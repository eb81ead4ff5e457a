import type { CountedFunction } from "../../formats/gcov/counted-function.js";
import { ARC_FAKE, ENTRY_BLOCK, type NotesHeader } from "../../formats/gcov/notes.js";
import { ListedGraph } from "./listed-graph.js";

export interface ListedLine {
  count: number;
  mentionSum: number;
  /** The `LINE_` flags of all its entries. */
  flags: number;
  blocks: ListedBlock[];
}

export interface ListedBlock {
  fn: ListedFunction;
  block: number;
  withArcs: boolean;
}

/** One function's share of a line. */
export interface OwnLine extends ListedLine {
  source: number;
  number: number;
}

/** A function as gcov presents it. */
export class ListedFunction {
  readonly source: number;
  readonly startLine: number;
  readonly startColumn: number;
  readonly endLine: number;
  readonly endColumn: number;
  /** Not counting the entry and the exit. */
  readonly blocks: number;
  readonly blocksRun: number = 0;
  readonly returns: number = 0;
  readonly lines: OwnLine[] = [];
  /** The lines that it keeps to itself, if it is one of a group. */
  groupLines: Map<number, ListedLine> | undefined = undefined;
  /** The lines that it was the first to mention, and the first to run. */
  newLines = 0;
  newLinesRun = 0;
  readonly graph: ListedGraph;
  private readonly decisions: Map<number, Uint8Array> | undefined;

  constructor(
    counted: CountedFunction,
    { producer }: NotesHeader,
    readonly name: string,
    readonly coveredPaths: number,
  ) {
    const { notes, flow } = counted;
    this.source = notes.source;
    this.startLine = notes.startLine;
    this.startColumn = notes.startColumn;
    this.endLine = notes.endLine;
    this.endColumn = notes.endColumn;
    this.blocks = notes.blocks - 2;
    // gcov takes the last block for the exit.
    const exit = producer === "gcc" ? notes.blocks - 1 : notes.exitBlock;
    for (let block = 0; block < notes.blocks; block++) {
      if (block !== ENTRY_BLOCK && block !== exit && flow.blockCounts[block] !== 0) this.blocksRun++;
    }
    for (let arc = 0; arc < notes.arcs; arc++) {
      if (notes.arcTo[arc] === notes.exitBlock && !(notes.arcFlags[arc] & ARC_FAKE))
        this.returns += flow.arcCounts[arc];
    }
    this.graph = new ListedGraph(counted);
    this.decisions = counted.decisions;
    this.copyLines(counted);
  }

  get calls(): number {
    return this.graph.countOf(ENTRY_BLOCK);
  }

  /** For each condition of the decision that starts in a block: whether true, and then false, decided it. */
  decisionAt(block: number): Uint8Array | undefined {
    return this.decisions?.get(block);
  }

  private copyLines({ lines }: CountedFunction): void {
    for (let entry = 1; entry < lines.entryEnd; entry++) {
      let blocks: ListedBlock[] | undefined;
      for (let placement = lines.firstPlacement[entry]; placement !== 0; placement = lines.nextPlacement[placement]) {
        const block = {
          fn: this,
          block: lines.placedBlock[placement],
          withArcs: lines.placedWithArcs[placement] !== 0,
        };
        // Most lines have one block, and a first push would make room for seventeen.
        if (blocks) blocks.push(block);
        else blocks = [block];
      }
      this.lines.push({
        count: lines.count[entry],
        mentionSum: lines.mentionSum[entry],
        flags: lines.flags[entry],
        blocks: blocks ?? [],
        source: lines.source[entry],
        number: lines.line[entry],
      });
    }
  }
}
