// Of a decision's two outcomes only one needs a probe, and the rarer one costs less. These guesses
// change the cost and never the counts.

import { type Expression, type Statement, withoutGroups } from "../c/syntax.js";

/** Whether the condition is more often true. `bias` is what its statement suggests. */
export function isLikely(condition: Expression, words: string[], bias: boolean | undefined): boolean {
  const { kind, token, operands, type } = withoutGroups(condition);
  if (words[token] === "__builtin_expect" && operands[1]?.value !== undefined) return operands[1].value !== 0n;
  if (bias !== undefined) return bias;
  if (kind !== "binary") return type.kind === "pointer";
  const [left, right] = operands;
  if (words[token] === "!=") return left.type.kind === "pointer" || right.value !== 0n;
  return words[token][0] === ">" && right.value === 0n;
}

/** A branch that leaves at once mostly handles an error or a special case. */
export function leaves(statement: Statement | undefined): boolean {
  if (statement?.kind === "block") return leaves(statement.items.at(-1));
  return statement !== undefined && ["return", "goto", "break"].includes(statement.kind);
}
