// Threads that race lose increments, and a dump that is taken while they run reads each counter at another moment.
// Then an arc whose count is derived from the others can come out below zero, which GCC refuses as corrupt.
//
// Flow stays balanced if it changes by the same amount all round a cycle; the way from the exit back to the entry closes
// every path to one. So each deficit is pushed round the cycle that changes the counts least, relative to their size.

import { Arena } from "../../base/arena.js";
import { type ByteSource, Cursor } from "../../base/cursor.js";
import { Heap } from "../../base/heap.js";
import { TAG_ARC_COUNTERS } from "./counts.js";
import { arcsOf, type CountsFile, functionsIn } from "./counts-file.js";
import { Flow } from "./flow.js";
import { ARC_FAKE, ARC_ON_TREE, ENTRY_BLOCK, type FunctionNotes } from "./notes.js";
import { NotesReader } from "./notes-reader.js";

/** A race only ever loses counts, so taking some away is the less likely mend. */
const COST_OF_TAKING = 4;
/** A fake arc says that a call did not return. */
const COST_OF_FAKE = 1000;

interface Arc {
  from: number;
  to: number;
  count: number;
  isFake: boolean;
}

/** Balances the counts in place, and returns the names of the functions that needed it. */
export function repairFlow(notesSource: ByteSource, counts: CountsFile): string[] {
  const reader = new NotesReader();
  const header = reader.open(notesSource, () => 0);
  const records = new Map(functionsIn(counts).map((record) => [record.words[0], record]));
  const repaired: string[] = [];
  let flow: { of: FunctionNotes; solver: Flow } | undefined;
  for (let notes = reader.next(header); notes && header.producer !== "llvm"; notes = reader.next(header)) {
    const record = records.get(notes.ident >>> 0);
    const counters = record?.words[2] === notes.graphChecksum >>> 0 ? arcsOf(record) : [];
    if (!record || counters.length !== notes.counters || counters.every((count) => count === 0n)) continue;
    if (flow?.of !== notes) flow = { of: notes, solver: new Flow(notes, new Arena()) };
    const arcs = solvedArcsOf(notes, flow.solver, counters);
    // A call that returns twice, as fork and setjmp do, rightly leaves a fake arc below zero.
    if (!arcs.some(({ count, isFake }) => count < 0 && !isFake)) continue;
    balance(arcs, notes);
    const { arcFlags } = notes;
    record.counters.set(
      TAG_ARC_COUNTERS,
      arcs.flatMap(({ count }, arc) => (arcFlags[arc] & ARC_ON_TREE ? [] : BigInt(count))),
    );
    repaired.push(reader.functionName());
  }
  return repaired;
}

function solvedArcsOf(notes: FunctionNotes, flow: Flow, counters: bigint[]): Arc[] {
  const bytes = Buffer.alloc(8 * counters.length);
  for (const [index, count] of counters.entries()) bytes.writeBigInt64LE(count, 8 * index);
  flow.clear();
  if (!flow.solve(Cursor.over(bytes), 0, false)) return [];
  return Array.from({ length: notes.arcs }, (_, arc) => ({
    from: notes.arcFrom[arc],
    to: notes.arcTo[arc],
    count: flow.arcCounts[arc],
    isFake: (notes.arcFlags[arc] & ARC_FAKE) !== 0,
  }));
}

function balance(arcs: Arc[], { blocks, exitBlock }: FunctionNotes): void {
  const entries = arcs.reduce((sum, { from, count }) => sum + (from === ENTRY_BLOCK ? count : 0), 0);
  const touching: Arc[][] = Array.from({ length: blocks }, () => []);
  for (const arc of [...arcs, { from: exitBlock, to: ENTRY_BLOCK, count: entries, isFake: false }]) {
    touching[arc.from].push(arc);
    if (arc.to !== arc.from) touching[arc.to].push(arc);
  }
  for (const short of arcs)
    while (short.count < 0) {
      const steps = cheapestWayRound(short, touching);
      if (!steps) break;
      const amount = steps.reduce((most, { arc, sign }) => (sign < 0 ? Math.min(most, arc.count) : most), -short.count);
      short.count += amount;
      for (const { arc, sign } of steps) arc.count += sign * amount;
    }
}

/** From an arc's end to its start: along other arcs, which then gain, or against those that have counts to lose. */
function cheapestWayRound(short: Arc, touching: Arc[][]): { arc: Arc; sign: number }[] | undefined {
  type Reach = { block: number; cost: number; arc?: Arc; before?: Reach };
  const queue = new Heap<Reach>((left, right) => left.cost > right.cost, [{ block: short.to, cost: 0 }]);
  const reached = new Set<number>();
  while (queue.size > 0) {
    const before = queue.pop();
    const { block } = before;
    if (block === short.from) {
      const steps: { arc: Arc; sign: number }[] = [];
      for (let at: Reach | undefined = before; at?.arc; at = at.before)
        steps.push({ arc: at.arc, sign: at.arc.to === at.block ? 1 : -1 });
      return steps;
    }
    if (reached.has(block)) continue;
    reached.add(block);
    for (const arc of touching[block]) {
      const gains = arc.from === block;
      if (arc === short || (!gains && arc.count <= 0)) continue;
      const price = gains ? (arc.count < 0 ? 0 : arc.isFake ? COST_OF_FAKE : 1) : COST_OF_TAKING;
      queue.push({
        block: gains ? arc.to : arc.from,
        cost: before.cost + price / (Math.abs(arc.count) + 1),
        arc,
        before,
      });
    }
  }
  return undefined;
}
