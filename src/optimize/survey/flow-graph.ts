import { FormatError } from "../../base/cursor.js";
import { lastAtMost } from "../../base/search.js";
import { FLOW } from "../../binary/instructions.js";
import { type FrameStates, frameStatesOf } from "../../binary/unwind/frame-states.js";
import type { JumpTable, Procedure } from "./procedure.js";
import type { Survey } from "./survey.js";

export interface Edge {
  from: Block;
  /** Undefined if it leaves the procedure, as a tail call does. */
  to: Block | undefined;
  address: number;
  count: number;
}

/** Instructions that run one after another. A call does not end a block. */
export class Block {
  end: number;
  /** Of its last instruction. */
  last: number;
  /** Without padding. */
  size = 0;
  instructions = 0;
  /** A direct branch or jump is made anew for each layout. With both edges it is a branch, on `condition`. */
  taken: Edge | undefined = undefined;
  next: Edge | undefined = undefined;
  condition = 0;
  endsInIndirectJump = false;
  /** Where its indirect jump may go. */
  indirect: Edge[] = [];
  readonly calls: { address: number; target: number | undefined }[] = [];
  /** It has nothing but padding, traps and a jump. */
  isEmpty = true;
  count = 0;

  constructor(
    readonly index: number,
    readonly start: number,
  ) {
    this.end = this.last = start;
  }

  /** Its one edge, if it does nothing but lead on. */
  get onlyWay(): Edge | undefined {
    return this.instructions === 0 ? this.next : this.instructions === 1 && !this.next ? this.taken : undefined;
  }

  get edges(): Edge[] {
    return [...(this.taken ? [this.taken] : []), ...(this.next ? [this.next] : []), ...this.indirect];
  }
}

/** An edge, and those that it leads on to through blocks that do nothing. */
export function wayOf(first: Edge): Edge[] {
  const way = [first];
  for (let edge = first.to?.onlyWay; edge && !way.includes(edge); edge = edge.to?.onlyWay) way.push(edge);
  return way;
}

/** One procedure's blocks, in the order of their addresses. Making it may find a reason for the procedure to stay. */
export class FlowGraph {
  readonly blocks: Block[] = [];
  readonly frameStates: FrameStates | undefined;
  /** Those that control can reach, or that have code all the same. */
  readonly live: Block[];
  private readonly starts: number[];

  /** The procedure must not be opaque. */
  constructor(
    readonly procedure: Procedure,
    survey: Survey,
  ) {
    this.starts = this.findStarts(survey);
    this.readBlocks(survey);
    const reached = this.reached();
    this.live = this.blocks.filter((block) => reached.has(block) || !block.isEmpty);
    this.checkLabels(this.live.length > reached.size);
    this.frameStates = this.readFrameStates();
  }

  blockAt(address: number): Block {
    return this.blocks[lastAtMost(this.starts, address)];
  }

  /** The landing pads that its calls may throw to. */
  padsOf({ start, end }: Block): number[] {
    const sites = this.procedure.exceptions?.sites ?? [];
    return [
      ...new Set(sites.flatMap((site) => (site.pad !== 0 && site.start < end && site.end > start ? site.pad : []))),
    ];
  }

  private findStarts(survey: Survey): number[] {
    const { procedure } = this;
    const reader = survey.readerOf(procedure);
    const starts = new Set([procedure.start, ...procedure.entrances]);
    for (let address = procedure.start; address < procedure.end; address = reader.next) {
      reader.read(address);
      const { flow } = reader;
      if (flow === FLOW.branch || flow === FLOW.jump) starts.add(reader.target);
      if (reader.isStop || (flow !== FLOW.next && flow !== FLOW.call && flow !== FLOW.indirectCall))
        starts.add(reader.next);
    }
    return [...starts].filter((address) => procedure.holds(address)).sort((left, right) => left - right);
  }

  private readBlocks(survey: Survey): void {
    const { procedure, blocks, starts } = this;
    const reader = survey.readerOf(procedure);
    for (const start of starts) blocks.push(new Block(blocks.length, start));
    const edge = (from: Block, address: number): Edge => ({
      from,
      to: procedure.holds(address) ? this.blockAt(address) : undefined,
      address,
      count: 0,
    });
    for (const block of blocks) {
      block.end = starts[block.index + 1] ?? procedure.end;
      for (let address = block.start; address < block.end; address = reader.next) {
        reader.read(address);
        if (reader.isPadding) continue;
        block.last = address;
        block.size += reader.parts.length;
        block.instructions++;
        block.isEmpty &&= reader.flow === FLOW.jump || reader.isStop || reader.isBreakpoint;
        if (reader.flow === FLOW.call || reader.flow === FLOW.indirectCall)
          block.calls.push({ address, target: reader.flow === FLOW.call ? reader.target : undefined });
      }
      const { flow } = reader;
      block.condition = reader.condition;
      block.endsInIndirectJump = flow === FLOW.indirectJump;
      if (flow === FLOW.branch || flow === FLOW.jump) block.taken = edge(block, reader.target);
      if (block.endsInIndirectJump) block.indirect = this.targetsOfJumpIn(block).map((target) => edge(block, target));
      else if (flow !== FLOW.jump && flow !== FLOW.return && !reader.isStop) block.next = edge(block, block.end);
    }
  }

  /** Those of the table that the block names. If it names none, as when that was hoisted from a loop, those of the rest. */
  private targetsOfJumpIn({ start, end }: Block): number[] {
    const { family, references, tables } = this.procedure;
    const isNamedIn = (table: JumpTable, from: number, to: number): boolean =>
      references.some(({ target, instruction }) => target === table.address && instruction >= from && instruction < to);
    const named = tables.filter((table) => isNamedIn(table, start, end));
    const hoisted = (): number[] => {
      const all = family.flatMap((part) => part.tables);
      const listed = new Set(all.flatMap(({ targets }) => targets));
      return [
        ...all.flatMap(({ targets }) => targets),
        ...family.flatMap(({ labels }) => [...labels].filter((label) => !listed.has(label))),
      ];
    };
    const targets = named.length > 0 ? named.flatMap((table) => table.targets) : hoisted();
    return [...new Set(targets)].filter((target) => family.some((part) => part.holds(target)));
  }

  private reached(): Set<Block> {
    const reached = new Set([this.blocks[0], ...[...this.procedure.entrances].map((address) => this.blockAt(address))]);
    for (const { taken, next } of reached) for (const to of [taken?.to, next?.to]) if (to) reached.add(to);
    return reached;
  }

  /**
   * In `goto *(&&base + distances[i])` the assembler works the distances out, and leaves no trace of them. It shows in that
   * only one label's address is taken, or that there is code which nothing leads to.
   */
  private checkLabels(hasUnreachedCode: boolean): void {
    const { family, labels } = this.procedure;
    const taken = family.reduce((sum, part) => sum + part.labels.size, 0);
    const takesOwnAddress = this.procedure.references.some(
      ({ kind, target }) => kind === "address" && target === this.procedure.start,
    );
    const jumps = family.some(({ hasIndirectJump }) => hasIndirectJump);
    const isListed = (label: number): boolean =>
      family.some(({ tables }) => tables.some(({ targets }) => targets.length > 1 && targets.includes(label)));
    const isLone = taken === 1 && ![...labels].every(isListed);
    if ((labels.size > 0 && !jumps) || isLone || (hasUnreachedCode && jumps && (taken > 0 || takesOwnAddress)))
      for (const part of family) part.stays("label-arithmetic");
  }

  private readFrameStates(): FrameStates | undefined {
    try {
      return this.procedure.fde && frameStatesOf(this.procedure.fde);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.procedure.stays("unwind-information");
      return undefined;
    }
  }
}
