import type { CountedFunction } from "../../formats/gcov/counted-function.js";
import { BLOCK_BRANCHES, BLOCK_CALLS, BLOCK_EXCEPTIONAL, BLOCK_THROWS } from "../../formats/gcov/graph.js";
import { ARC_FAKE, ARC_FALLTHROUGH, ENTRY_BLOCK } from "../../formats/gcov/notes.js";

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

/** A block has a count, a kind, and where its arcs start and end. An arc has a count, a destination and flags. */
const BLOCK_FIELDS = 4;
const ARC_FIELDS = 3;

/**
 * A lasting copy of a function's counted graph. It is one array of numbers, because an object for
 * each arc of a large program keeps the garbage collector busier than all the rest of the work.
 */
export class ListedGraph {
  readonly blocks: number;
  private readonly fields: number[];
  private callReturns: Set<number> | undefined = undefined;

  constructor({ notes, graph, flow }: CountedFunction) {
    this.blocks = notes.blocks;
    const arcsStart = notes.blocks * BLOCK_FIELDS;
    const fields = new Array<number>(arcsStart + notes.arcs * ARC_FIELDS);
    for (let block = 0, at = 0; block < notes.blocks; block++) {
      fields[at++] = flow.blockCounts[block];
      fields[at++] = graph.blockKinds[block];
      fields[at++] = arcsStart + notes.firstArc[block] * ARC_FIELDS;
      fields[at++] = arcsStart + notes.arcEnd[block] * ARC_FIELDS;
    }
    for (let position = 0, at = arcsStart; position < notes.arcs; position++) {
      const arc = graph.arcOrder[position];
      fields[at++] = flow.arcCounts[arc];
      fields[at++] = notes.arcTo[arc];
      fields[at++] = notes.arcFlags[arc];
    }
    this.fields = fields;
  }

  countOf(block: number): number {
    return this.fields[block * BLOCK_FIELDS];
  }

  isExceptional(block: number): boolean {
    return (this.kindOf(block) & BLOCK_EXCEPTIONAL) !== 0;
  }

  arcsOf(from: number): ListedArc[] {
    const { fields } = this;
    const kind = this.kindOf(from);
    const arcs: ListedArc[] = [];
    for (let at = fields[from * BLOCK_FIELDS + 2]; at < fields[from * BLOCK_FIELDS + 3]; at += ARC_FIELDS) {
      const flags = fields[at + 2];
      let role: ListedArc["role"] = kind & BLOCK_BRANCHES ? "branch" : "unconditional";
      if (flags & ARC_FAKE) role = from === ENTRY_BLOCK ? "branch" : "call";
      const isFallthrough = (flags & ARC_FALLTHROUGH) !== 0;
      const isThrow = (kind & BLOCK_THROWS) !== 0 && role !== "call" && !isFallthrough;
      arcs.push({
        role,
        count: fields[at],
        reached: this.countOf(from),
        from,
        to: fields[at + 1],
        isFallthrough,
        isThrow,
      });
    }
    return arcs;
  }

  /** Whether a block exists only because a call ended the one before it. */
  followsCall(block: number): boolean {
    this.callReturns ??= this.findCallReturns();
    return this.callReturns.has(block);
  }

  private kindOf(block: number): number {
    return this.fields[block * BLOCK_FIELDS + 1];
  }

  private findCallReturns(): Set<number> {
    const arcs = Array.from({ length: this.blocks }, (_, block) => this.arcsOf(block)).flat();
    const entries = new Array<number>(this.blocks).fill(0);
    for (const { to } of arcs) entries[to]++;
    const returns = arcs.filter(
      ({ role, from, to, isFallthrough }) =>
        role === "unconditional" && isFallthrough && this.kindOf(from) & BLOCK_CALLS && entries[to] === 1,
    );
    return new Set(returns.map(({ to }) => to));
  }
}
