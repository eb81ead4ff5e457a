import type { Arena } from "../../base/arena.js";
import { Flow } from "./flow.js";
import { Graph } from "./graph.js";
import { SINCE } from "./header.js";
import { type Match, matchCounts } from "./match-counts.js";
import type { FunctionNotes, Notes } from "./notes.js";
import { ObjectLines } from "./object-lines.js";
import { ALL_ZERO, type Counts, counterBit } from "./read-counts.js";

const COUNTER_BITS = 64;

/** One compiled file: its notes, with the counts that fit them solved. `LineCounter` fills in its lines. */
export class GcovObject {
  readonly graph: Graph;
  readonly flow: Flow;
  readonly lines: ObjectLines;
  readonly match: Match | undefined;
  /** Functions with counts that their graph cannot explain. */
  readonly unsolved: FunctionNotes[] = [];
  /** By a decision's block: for each condition, whether true and then whether false decided the result. */
  readonly decisions: Map<number, Uint8Array> = new Map();
  /** By function: whether it is counted. */
  readonly counted: Uint8Array;

  /** `isWanted` lets a caller skip the work for functions that it will not look at. */
  constructor(
    readonly notes: Notes,
    readonly counts: Counts | undefined,
    readonly arena: Arena,
    isWanted: (fn: FunctionNotes) => boolean,
  ) {
    this.graph = new Graph(notes, arena);
    this.flow = new Flow(notes, arena);
    this.lines = new ObjectLines(notes, arena);
    this.match = counts && matchCounts(notes, counts);
    this.counted = arena.uint8(notes.functions.length);
    // gcov leaves out what the compiler wrote itself; llvm-cov does not.
    const countsArtificial = notes.producer === "llvm";
    for (let index = 0; index < notes.functions.length; index++) {
      const fn = notes.functions[index];
      if ((fn.artificial && !countsArtificial) || !isWanted(fn)) continue;
      this.counted[index] = 1;
      this.graph.classify(fn);
      const offset = this.match?.records[index]?.arcs?.offset ?? ALL_ZERO;
      if (counts && offset !== ALL_ZERO && !this.flow.solve(fn, counts.cursor, offset)) this.unsolved.push(fn);
      if (fn.decisions) this.readDecisions(index);
    }
  }

  /** How many prime paths of a function were taken, under GCC 15's `-fpath-coverage`. */
  coveredPaths(functionIndex: number): number {
    const counters = this.match?.records[functionIndex]?.paths;
    if (!this.counts || !counters || counters.offset === ALL_ZERO || this.notes.version.release < SINCE.primePaths)
      return 0;
    let covered = 0;
    for (let bit = 0; bit < Math.floor(counters.length) * COUNTER_BITS; bit++) {
      covered += counterBit(this.counts.cursor, counters, Math.floor(bit / COUNTER_BITS), bit % COUNTER_BITS);
    }
    return covered;
  }

  private readDecisions(functionIndex: number): void {
    const counters = this.match?.records[functionIndex]?.conditions;
    this.notes.functions[functionIndex].decisions?.forEach(({ block, conditions }, decision) => {
      if (conditions === 0) return;
      const outcomes = this.arena.uint8(2 * conditions);
      for (let outcome = 0; this.counts && counters && outcome < outcomes.length; outcome++) {
        outcomes[outcome] = counterBit(this.counts.cursor, counters, 2 * decision + (outcome & 1), outcome >> 1);
      }
      this.decisions.set(block, outcomes);
    });
  }
}
