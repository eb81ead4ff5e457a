// A sample has the call stack of one moment, and the branches that led up to it. Undoing the branches one by one
// gives the stack under which each of them, and the code between them, ran:
//
//   stack: main → parse         branches, newest first    stack before it
//                               next returns to parse     main → parse → next
//                               parse calls next          main → parse

import { TripleTable } from "../../base/triple-table.js";
import { type Code, OUTSIDE } from "../../binary/code.js";
import { FLOW } from "../../binary/instructions.js";

const NO_CALLS = 0;
const FALLS_THROUGH = 1;
const IS_BROKEN = 2;

export class Unwinder {
  /** A stack is an entry here: the stack without its last call, and that call's place. */
  readonly stacks: TripleTable = new TripleTable();
  /** These have a stack, and the places of two instructions. */
  readonly ranges: TripleTable = new TripleTable();
  readonly branches: TripleTable = new TripleTable();
  private readonly verdicts = new TripleTable();

  constructor(private readonly code: Code) {
    this.stacks.entryOf(-1, OUTSIDE, 0);
  }

  /** `frames` are innermost first. `places` has the source and the target of each branch, newest first. */
  unwind(frames: Int32Array, depth: number, places: Int32Array, end: number, count: number): void {
    const { stacks, code } = this;
    let stack = NO_CALLS;
    for (let frame = depth - 1; frame > 0; frame--) stack = stacks.entryOf(stack, frames[frame], 0);
    let isTrusted = true;
    for (let at = 0; at < end; at += 2) {
      const source = places[at];
      const target = places[at + 1];
      // What ran after the newest branch is unknown.
      if (at > 0 && (target !== OUTSIDE || places[at - 2] !== OUTSIDE)) {
        if (this.fallsThrough(target, places[at - 2])) this.ranges.add(stack, target, places[at - 2], count);
        else isTrusted = false;
      }
      const isReturn = source === OUTSIDE ? code.callBefore(target) !== OUTSIDE : code.flowAt(source) === FLOW.return;
      if (!isTrusted) stack = NO_CALLS;
      else if (isReturn) stack = stacks.entryOf(stack, code.callBefore(target), 0);
      // If the call is not on the stack, its callee had not yet set up a frame.
      else if ((source === OUTSIDE || code.isCall(source)) && stack !== NO_CALLS && stacks.second(stack) === source)
        stack = stacks.first(stack);
      if (target !== OUTSIDE) this.branches.add(source === OUTSIDE ? NO_CALLS : stack, source, target, count);
    }
  }

  /** The calls since control last came from another module, outermost first. */
  callsOf(stack: number): number[] {
    const { stacks } = this;
    const calls: number[] = [];
    for (let rest = stack; stacks.second(rest) !== OUTSIDE; rest = stacks.first(rest)) calls.push(stacks.second(rest));
    return calls.reverse();
  }

  private fallsThrough(first: number, last: number): boolean {
    const { verdicts } = this;
    const entry = verdicts.entryOf(0, first, last);
    verdicts.counts[entry] ||= first !== OUTSIDE && this.code.fallsThrough(first, last) ? FALLS_THROUGH : IS_BROKEN;
    return verdicts.counts[entry] === FALLS_THROUGH;
  }
}
