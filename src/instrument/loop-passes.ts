// A variable says how many passes this run of the loop has begun: 0, 1, or 2 for more. Counting the first
// and the second passes tells the three cases apart, however the loop is left.

import { truthOf } from "../c/expression-maker.js";
import type { Loop } from "../c/syntax.js";
import { type Count, difference } from "./counts.js";
import type { Outcome } from "./map-builder.js";
import type { Probing } from "./probing.js";

/** Lists the loop's items, and returns the statements that go before it and before its body. */
export function passProbes(probing: Probing, loop: Loop, entries: Count): { onEntry: string; onPass: string } {
  const { code, counts } = probing.unit;
  // A jump into the body belongs to no run.
  const passes = probing.temporaries.own({ name: `${probing.lasting}int` }, loop.hasSideEntry ? "2" : "");
  const list = (zero: Count, once: Count, many: Count): void => {
    const maySkip = loop.kind !== "do" && loop.condition !== undefined && truthOf(loop.condition) !== true;
    const outcomes: Outcome[] = [
      [zero, ["zero"]],
      [once, ["once"]],
      [many, ["many"]],
    ];
    probing.add("loops", loop.first, { first: loop.first, last: loop.first }, outcomes.slice(maySkip ? 0 : 1));
  };
  if (!code.saturates) {
    const [firsts, seconds] = counts.row(2);
    list(difference(entries, firsts), difference(firsts, seconds), seconds);
    return {
      onEntry: ` ${passes} = 0; `,
      onPass: ` if (${passes} < 2) { ${code.bump(firsts, passes)}; ${passes} = ${passes} + 1; } `,
    };
  }
  // Full counters cannot be subtracted, so here each run is moved from one case to the next.
  const [zero, once, many] = counts.row(3);
  const counter = code.counter(zero, passes);
  list(zero, once, many);
  return {
    onEntry: ` ${passes} = 0; ${code.bump(zero)}; `,
    onPass: ` if (${passes} < 2) { if (${counter} && ${counter} != (${code.type.name})-1) ${code.drop(counter)}; ${passes} = ${passes} + 1; ${code.bump(zero, passes)}; } `,
  };
}
