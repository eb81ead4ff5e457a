import { Arena } from "../../base/arena.js";
import { Flow } from "./flow.js";
import { FunctionLines } from "./function-lines.js";
import { Graph } from "./graph.js";
import type { FunctionNotes } from "./notes.js";

/** A function with its counts worked out. Like its notes, it is filled again for the next function. */
export class CountedFunction {
  readonly graph: Graph;
  readonly flow: Flow;
  readonly lines: FunctionLines;
  /** By a decision's block: for each condition, whether true and then whether false decided the result. */
  decisions: Map<number, Uint8Array> | undefined = undefined;
  /** Its record in the counts, or 0 if it has none that fits. */
  record = 0;

  constructor(readonly notes: FunctionNotes) {
    const arena = new Arena();
    this.graph = new Graph(notes, arena);
    this.flow = new Flow(notes, arena);
    this.lines = new FunctionLines(notes.capacity, arena);
  }
}
