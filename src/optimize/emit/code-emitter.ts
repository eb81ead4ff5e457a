import { FLOW } from "../../binary/instructions.js";
import type { Block, Edge, FlowGraph } from "../survey/flow-graph.js";
import type { InstructionReader } from "../survey/instructions.js";
import type { Survey } from "../survey/survey.js";
import { ALWAYS, type Fixup, Fragment, type Target } from "./assembly.js";
import type { Counters } from "./counters.js";
import type { NewPlaces } from "./new-places.js";

/** A stretch of new code that gets a symbol and unwind information of its own. It begins and ends with a label. */
export interface Part {
  graph: FlowGraph;
  isCold: boolean;
  fragments: Fragment[];
}

/** What a compiler gives a function, and programs that keep tags in pointers count on. */
const ALIGNMENT = 16;
/** A loop is aligned if it turns this often for each time that the padding runs. */
const LOOP = { boundary: 16, mostPadding: 8, leastTurns: 32, leastShare: 1e-3 } as const;

/** Turns blocks into fragments. */
export class CodeEmitter {
  readonly fragments: Fragment[] = [];
  readonly parts: Part[] = [];
  /** Code that goes behind the part's blocks. */
  private stubs: Fragment[] = [];
  private readonly pointedAt: Set<number>;

  /** `work` is how many instructions ran in all. */
  constructor(
    private readonly survey: Survey,
    private readonly places: NewPlaces,
    private readonly counters: Counters | undefined,
    private readonly work: number,
  ) {
    const references = survey.procedures.flatMap((procedure) =>
      procedure.references.filter(({ kind }) => kind === "address"),
    );
    this.pointedAt = new Set([...references, ...survey.pointers].map(({ target }) => target));
  }

  emit(graph: FlowGraph, blocks: Block[], isCold: boolean): void {
    if (blocks.length === 0) return;
    const { fragments, counters, places } = this;
    const { procedure } = graph;
    const reader = this.survey.readerOf(procedure);
    const absolutes = new Map(
      procedure.references.flatMap((own) =>
        own.base === 0 && own.kind === "address" ? [[own.instruction, own] as const] : [],
      ),
    );
    const isPointedAt =
      this.pointedAt.has(procedure.start) ||
      procedure.symbols.some(({ binding }) => binding !== 0 && this.survey.image.elf.isMovable);
    // The lowest bit of a pointer to a member function says that it is virtual.
    if (!isCold) fragments.push(Fragment.ofPadding(isPointedAt && procedure.start % ALIGNMENT === 0 ? ALIGNMENT : 2));
    const first = fragments.push(new Fragment()) - 1;
    if (counters && !isCold) fragments.push(...counters.atEntry(graph));
    this.stubs = counters?.atEntrances(graph) ?? [];
    const loops = this.loopHeadsAmong(blocks);
    blocks.forEach((block, place) => {
      if (loops.has(block)) fragments.push(Fragment.ofPadding(LOOP.boundary, LOOP.mostPadding));
      fragments.push(places.labelOf(block.start));
      this.copyBody(block, reader, (address) => absolutes.get(address));
      this.branchFrom(block, graph, blocks[place + 1]);
    });
    for (const stub of this.stubs) fragments.push(stub);
    fragments.push(new Fragment());
    this.parts.push({ graph, isCold, fragments: fragments.slice(first) });
  }

  private loopHeadsAmong(blocks: Block[]): Set<Block> {
    const heads = new Set<Block>();
    const before = new Map<Block, Block | undefined>();
    blocks.forEach((block, place) => {
      before.set(block, blocks[place - 1]);
      for (const edge of [block.taken, block.next]) {
        const previous = edge?.to && before.get(edge.to);
        if (!edge?.to || !previous || edge.count < this.work * LOOP.leastShare) continue;
        const fallingIn = [previous.taken, previous.next].find((other) => other?.to === edge.to)?.count ?? 0;
        if (edge.count > fallingIn * LOOP.leastTurns) heads.add(edge.to);
      }
    });
    return heads;
  }

  /** All but its padding and its last branch. */
  private copyBody(
    block: Block,
    reader: InstructionReader,
    absoluteIn: (instruction: number) => { field: number; bytes: number; target: number } | undefined,
  ): void {
    const { places, counters } = this;
    const end = block.taken ? block.last : block.end;
    let start = block.start;
    let fixups: Fixup[] = [];
    const flush = (until: number, resume: number): void => {
      if (until > start)
        this.fragments.push(
          Fragment.ofBytes(reader.code.subarray(start - reader.origin, until - reader.origin), fixups, start, true),
        );
      [start, fixups] = [resume, []];
    };
    const relative = (field: number, target: Target): void =>
      void fixups.push({ at: field - start, bytes: 4, base: reader.next - start, target });
    for (let address = block.start; address < end; address = reader.next) {
      reader.read(address);
      if (reader.isPadding) flush(address, reader.next);
      else if (reader.flow === FLOW.call) {
        const counting = counters?.atCall(address, reader.target) ?? [];
        if (counting.length > 0) flush(address, address);
        this.fragments.push(...counting);
        relative(reader.immediateField, places.direct(reader.target));
      } else if (reader.parts.isRelativeToItself)
        relative(
          reader.displacementField,
          reader.takesAddress ? places.pointer(reader.target) : { address: reader.target },
        );
      const absolute = absoluteIn(address);
      if (absolute)
        fixups.push({
          at: absolute.field - start,
          bytes: absolute.bytes,
          base: undefined,
          target: places.pointer(absolute.target),
        });
    }
    flush(end, end);
  }

  private branchFrom(block: Block, graph: FlowGraph, follower: Block | undefined): void {
    const { fragments, places, counters } = this;
    const { taken, next, last } = block;
    const follows = (edge: Edge): boolean => follower !== undefined && edge.to === follower;
    // Where control falls out of a block, its last instruction has had its effect on the frame.
    const origin = taken || block.end === graph.procedure.end ? last : block.end;
    const go = (edge: Edge): Fragment[] => [
      ...(counters?.onEdge(edge, origin) ?? []),
      Fragment.ofBranch(ALWAYS, places.direct(edge.address), origin),
    ];
    let onward = next ?? taken;
    if (taken && next) {
      const isInverted = !follows(next) && (follows(taken) || next.count > taken.count);
      const away = isInverted ? next : taken;
      const stub = counters && new Fragment();
      if (stub) this.stubs.push(stub, ...go(away));
      fragments.push(
        Fragment.ofBranch(block.condition ^ Number(isInverted), stub ?? places.direct(away.address), origin),
      );
      onward = isInverted ? taken : next;
    }
    if (onward) fragments.push(...go(onward).slice(0, follows(onward) ? -1 : undefined));
  }
}
