import type { CountedFunction } from "../../formats/gcov/counted-function.js";
import { BLOCK_BRANCHES, BLOCK_CALLS, BLOCK_EXCEPTIONAL } from "../../formats/gcov/graph.js";
import { ARC_FAKE, ARC_FALLTHROUGH, ENTRY_BLOCK, type NotesHeader } from "../../formats/gcov/notes.js";
import type { GcovFlags } from "./options.js";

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

export interface ListedArc {
  role: "call" | "branch" | "unconditional";
  count: number;
  /** The count of the block that it leaves. */
  reached: number;
  from: number;
  to: number;
  isFallthrough: boolean;
  isThrow: boolean;
}

/** One function's share of a line. */
export interface OwnLine extends ListedLine {
  source: number;
  number: number;
}

const NO_ARCS: ListedArc[] = [];

/** A function as gcov presents it: a lasting copy of what the options will show. */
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
  private readonly blockCounts: number[] = [];
  private readonly blockKinds: number[] = [];
  private readonly arcs: ListedArc[][] | undefined;
  private readonly callReturns: Set<number> | undefined;
  private readonly decisions: Map<number, Uint8Array> | undefined;

  constructor(
    counted: CountedFunction,
    { producer }: NotesHeader,
    flags: GcovFlags,
    readonly name: string,
    readonly coveredPaths: number,
  ) {
    const { notes, graph, flow } = counted;
    this.source = notes.source;
    this.startLine = notes.startLine;
    this.startColumn = notes.startColumn;
    this.endLine = notes.endLine;
    this.endColumn = notes.endColumn;
    this.blocks = notes.blocks - 2;
    // gcov takes the last block for the exit.
    const exit = producer === "gcc" ? notes.blocks - 1 : notes.exitBlock;
    for (let block = 0; block < notes.blocks; block++) {
      this.blockCounts.push(flow.blockCounts[block]);
      this.blockKinds.push(graph.blockKinds[block]);
      if (block !== ENTRY_BLOCK && block !== exit && flow.blockCounts[block] !== 0) this.blocksRun++;
    }
    for (let arc = 0; arc < notes.arcs; arc++) {
      if (notes.arcTo[arc] === notes.exitBlock && !(notes.arcFlags[arc] & ARC_FAKE))
        this.returns += flow.arcCounts[arc];
    }
    const showsArcs = flags.branchProbabilities || flags.functionSummaries;
    this.arcs = showsArcs ? this.blockCounts.map((_, block) => listArcs(counted, block)) : undefined;
    this.callReturns = flags.allBlocks || flags.unconditionalBranches ? findCallReturns(counted) : undefined;
    this.decisions = counted.decisions;
    this.copyLines(counted);
  }

  get calls(): number {
    return this.blockCounts[ENTRY_BLOCK];
  }

  countOf(block: number): number {
    return this.blockCounts[block];
  }

  isExceptional(block: number): boolean {
    return (this.blockKinds[block] & BLOCK_EXCEPTIONAL) !== 0;
  }

  /** For each condition of the decision that starts in a block: whether true, and then false, decided it. */
  decisionAt(block: number): Uint8Array | undefined {
    return this.decisions?.get(block);
  }

  arcsOf(block: number): ListedArc[] {
    return this.arcs?.[block] ?? NO_ARCS;
  }

  /** Whether a block exists only because a call ended the one before it. */
  followsCall(block: number): boolean {
    return this.callReturns?.has(block) ?? false;
  }

  private copyLines({ lines }: CountedFunction): void {
    for (let entry = 1; entry < lines.entryEnd; entry++) {
      const blocks: ListedBlock[] = [];
      for (let placement = lines.firstPlacement[entry]; placement !== 0; placement = lines.nextPlacement[placement]) {
        blocks.push({ fn: this, block: lines.placedBlock[placement], withArcs: lines.placedWithArcs[placement] !== 0 });
      }
      this.lines.push({
        count: lines.count[entry],
        mentionSum: lines.mentionSum[entry],
        flags: lines.flags[entry],
        blocks,
        source: lines.source[entry],
        number: lines.line[entry],
      });
    }
  }
}

function listArcs({ notes, graph, flow }: CountedFunction, from: number): ListedArc[] {
  const arcs = new Array<ListedArc>(notes.arcEnd[from] - notes.firstArc[from]);
  for (let index = 0; index < arcs.length; index++) {
    const arc = graph.arcOrder[notes.firstArc[from] + index];
    const flags = notes.arcFlags[arc];
    let role: ListedArc["role"] = graph.blockKinds[from] & BLOCK_BRANCHES ? "branch" : "unconditional";
    if (flags & ARC_FAKE) role = from === ENTRY_BLOCK ? "branch" : "call";
    arcs[index] = {
      role,
      count: flow.arcCounts[arc],
      reached: flow.blockCounts[from],
      from,
      to: notes.arcTo[arc],
      isFallthrough: (flags & ARC_FALLTHROUGH) !== 0,
      isThrow: graph.isThrow(arc),
    };
  }
  return arcs;
}

function findCallReturns({ notes, graph }: CountedFunction): Set<number> {
  const entries = new Array<number>(notes.blocks).fill(0);
  for (let arc = 0; arc < notes.arcs; arc++) entries[notes.arcTo[arc]]++;
  const found = new Set<number>();
  for (let arc = 0; arc < notes.arcs; arc++) {
    const endsInPlainCall = (graph.blockKinds[notes.arcFrom[arc]] & (BLOCK_CALLS | BLOCK_BRANCHES)) === BLOCK_CALLS;
    const fallsThrough = (notes.arcFlags[arc] & (ARC_FAKE | ARC_FALLTHROUGH)) === ARC_FALLTHROUGH;
    if (endsInPlainCall && fallsThrough && entries[notes.arcTo[arc]] === 1) found.add(notes.arcTo[arc]);
  }
  return found;
}
