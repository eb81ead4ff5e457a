// A function that ends by jumping to another leaves no frame. Where a stack goes from a call straight to a function
// that the call was never seen to enter, and the sampled jumps give exactly one way there, those jumps are put back.

import { entryIn } from "../../base/maps.js";
import { FLOW } from "../../binary/instructions.js";
import type { RunCounts } from "../../model/run-counts.js";
import type { SourceCode, SourceFunction } from "./source-code.js";

/** The places of the jumps along each way. Two are enough to know that there is no single one. */
type Ways = number[][];

export class TailCalls {
  private readonly callees = new Map<number, Set<SourceFunction>>();
  private readonly jumps = new Map<SourceFunction, Set<number>>();
  private readonly functions = new Map<number, SourceFunction | null>();
  private readonly known = new Map<SourceFunction, Map<SourceFunction, Ways>>();

  constructor(
    contexts: RunCounts[],
    private readonly source: SourceCode,
    private readonly longestWay: number,
  ) {
    const { code } = source;
    for (const { branches } of contexts) {
      for (const { from, to } of branches) {
        const flow = code.flowAt(from);
        const callee = flow === FLOW.next || flow === FLOW.return ? null : this.functionAt(to);
        if (!callee) continue;
        const caller = this.functionAt(from);
        const isTailCall = (flow === FLOW.jump || flow === FLOW.indirectJump) && caller !== callee;
        if (isTailCall && caller) entryIn(this.jumps, caller, () => new Set()).add(from);
        if (isTailCall || code.isCall(from)) entryIn(this.callees, from, () => new Set()).add(callee);
      }
    }
  }

  /** `calls` are outermost first, and lead to the function that holds `leaf`. */
  completed(calls: number[], leaf: number): number[] {
    const all: number[] = [];
    calls.forEach((call, depth) => {
      all.push(call);
      const goal = this.functionAt(calls[depth + 1] ?? leaf);
      const callees = this.callees.get(call);
      if (!goal || !callees || callees.has(goal)) return;
      const ways = [...callees].flatMap((callee) => this.waysBetween(callee, goal, []));
      if (ways.length === 1) all.push(...ways[0]);
    });
    return all;
  }

  private waysBetween(start: SourceFunction, goal: SourceFunction, passed: SourceFunction[]): Ways {
    if (start === goal) return [[]];
    if (passed.includes(start) || passed.length >= this.longestWay) return [];
    return entryIn(
      entryIn(this.known, goal, () => new Map()),
      start,
      () => {
        const ways: Ways = [];
        for (const jump of this.jumps.get(start) ?? [])
          for (const next of this.callees.get(jump) ?? [])
            if (ways.length < 2)
              ways.push(...this.waysBetween(next, goal, [...passed, start]).map((way) => [jump, ...way]));
        return ways;
      },
    );
  }

  private functionAt(place: number): SourceFunction | null {
    return entryIn(this.functions, place, () => this.source.functionAt(place) ?? null);
  }
}
