// A comparison changes its result between two neighbouring values. For `a < b` and `a >= b` they are
// a = b - 1 and a = b; for `a <= b` and `a > b` they are a = b and a = b + 1.

import type { Expression } from "../c/syntax.js";
import type { Outcome } from "./map-builder.js";
import { boundsOf, type Operands, strideOf } from "./operands.js";
import type { Probing } from "./probing.js";

export const ORDERINGS: readonly string[] = ["<", "<=", ">", ">="];

/** Lists the items, and returns the comparison with its probes. It reads the operands from the variables `a` and `b`. */
export function relationalProbe(
  probing: Probing,
  expression: Expression,
  operands: Operands,
  a: string,
  b: string,
): string {
  const { code, counts, origins, words } = probing.unit;
  const { operator, left, right, leftType: type } = operands;
  const isBelow = operator === "<" || operator === ">=";
  const [low, high] = isBelow ? [a, b] : [b, a];
  const [equal, next] = counts.row(2);
  const quoted = [operator, origins.quote(left), origins.quote(right)] as const;
  const side = type.kind === "float" ? (isBelow ? "below" : "above") : isBelow ? "just-below" : "just-above";
  const outcomes: Outcome[] = [];
  if (canDifferBy(operands, isBelow ? -1n : 1n)) outcomes.push([next, [side, ...quoted]]);
  if (canDifferBy(operands, 0n)) outcomes.splice(isBelow ? 1 : 0, 0, [equal, ["equal", ...quoted]]);
  probing.add("relational", expression.token, expression, outcomes);

  // Being lower, `low` has room for one more.
  const isNext = type.kind === "integer" ? `${low} + 1 == ${high}` : `${low} + ${strideOf(operands, words)} == ${high}`;
  const whenLower = type.kind === "float" ? code.bump(next) : code.bumpIf(isNext, next);
  const isLower = operator.length === 1;
  if (type.kind === "float")
    return `(${low} < ${high} ? (${whenLower}, 0) : (${code.bumpIf(`${a} == ${b}`, equal)}, 0)), ${a} ${operator} ${b}`;
  return `${low} < ${high} ? (${whenLower}, ${Number(isLower)}) : (${code.bumpIf(`${a} == ${b}`, equal)}, ${Number(!isLower)})`;
}

/** False if the operands' types rule it out, as with an unsigned value below 0. */
function canDifferBy({ left, right, leftType: type }: Operands, amount: bigint): boolean {
  if (type.kind !== "integer") return true;
  const [[leftLeast, leftMost], [rightLeast, rightMost]] = [boundsOf(left, type), boundsOf(right, type)];
  return leftLeast <= rightMost + amount && rightLeast + amount <= leftMost;
}
