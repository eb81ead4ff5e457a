import { type Expression, withoutGroups } from "../c/syntax.js";
import type { Formula } from "../model/formula.js";

export interface Leaf {
  /** With any `!` before it. */
  written: Expression;
  /** What is tested, which is where the probes go. */
  tested: Expression;
  isFlipped: boolean;
  /** The operator or the statement that has it. */
  owner: number;
}

/** What decides an expression's truth: `likely(a && b)` is the decision `a && b`. */
export function truthCore(expression: Expression, words: string[]): Expression {
  const inner = withoutGroups(expression);
  if (inner.kind !== "list" || words[inner.token] !== "__builtin_expect" || !inner.operands[1]?.isConstant)
    return inner;
  const hinted = withoutGroups(inner.operands[0]);
  return hinted.kind === "logical" || isNegation(hinted, words) ? hinted : inner;
}

export function isNegation({ kind, token }: Expression, words: string[]): boolean {
  return kind === "unary" && words[token] === "!";
}

/** Also true of `0 && a`, whose value is known all the same. */
export function hasVariable(expression: Expression, words: string[]): boolean {
  const inner = withoutGroups(expression);
  const isBoolean = inner.kind === "logical" || isNegation(inner, words);
  return !inner.isConstant || (isBoolean && inner.operands.some((operand) => hasVariable(operand, words)));
}

/** Adds the tokens of its operators to `operators`. */
export function formulaOf(expression: Expression, owner: number, words: string[], operators: number[]): Formula<Leaf> {
  const inner = truthCore(expression, words);
  const isBoolean = inner.kind === "logical" || isNegation(inner, words);
  if (!isBoolean || !hasVariable(inner, words))
    return { kind: "condition", leaf: { written: inner, tested: inner, isFlipped: false, owner } };
  operators.push(inner.token);
  if (inner.kind === "logical") {
    const operands = inner.operands.map((operand) => formulaOf(operand, inner.token, words, operators));
    return { kind: words[inner.token] === "&&" ? "&&" : "||", operands };
  }
  const operand = formulaOf(inner.operands[0], owner, words, operators);
  if (operand.kind !== "condition") return { kind: "!", operand };
  return { kind: "condition", leaf: { ...operand.leaf, written: inner, isFlipped: !operand.leaf.isFlipped } };
}
