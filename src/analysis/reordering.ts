// A diagram is tree-like when no operand but the last of its `&&` or `||` has several ways to go on to the next.
// So one such operand can be moved to the end, and with two there is no tree-like order.
//
//   (a && b) || c      goes on to c from both a and b      c || (a && b)

import type { WrittenCondition } from "../c/decision-finder.js";
import { diagramOf, FALSE, type Formula, TRUE } from "../model/formula.js";

type Written = Formula<WrittenCondition>;

export interface Reordering {
  formula: Written;
  /** Why the new order may not behave as the old one did. */
  risks: string[];
}

const KEYWORD_CALLS = /^(sizeof|alignof|_Alignof|decltype|\w+_cast|defined|__builtin_expect|not|and|or)$/;
const WRITES = /^(\+\+|--|[-+*/%&|^]?=|<<=|>>=|new|delete|throw|co_await)$/;

/** Undefined if there is no tree-like order. */
export function treeLikeOrder(formula: Written): Reordering | undefined {
  const risks = new Set<string>();
  const reorder = (part: Written): Written | undefined => {
    if (part.kind === "condition") return part;
    if (part.kind === "!") {
      const operand = reorder(part.operand);
      return operand && { kind: "!", operand };
    }
    const operands = part.operands.map(reorder);
    if (!operands.every((operand) => operand !== undefined)) return undefined;
    const [forking, ...others] = operands.filter((operand) => waysOut(operand, part.kind === "&&" ? TRUE : FALSE) > 1);
    if (others.length > 0) return undefined;
    if (!forking) return { kind: part.kind, operands };
    const passed = operands.slice(operands.indexOf(forking) + 1);
    for (const risk of passed.length > 0 ? risksOfSwapping(conditionsIn(forking), passed.flatMap(conditionsIn)) : [])
      risks.add(risk);
    return { kind: part.kind, operands: [...operands.filter((operand) => operand !== forking), forking] };
  };
  const reordered = reorder(formula);
  return reordered && { formula: reordered, risks: [...risks] };
}

/** The compiler makes no branch for a literal, as in `assert((a || b) && "why")`. Undefined if nothing else is left. */
export function withoutLiterals(formula: Written): Written | undefined {
  const simplify = (part: Written): Written | boolean => {
    if (part.kind === "condition") return literalTruth(part.leaf) ?? part;
    if (part.kind === "!") {
      const operand = simplify(part.operand);
      return typeof operand === "boolean" ? !operand : { kind: "!", operand };
    }
    const settling = part.kind === "||";
    const operands: Written[] = [];
    for (const operand of part.operands) {
      const simple = simplify(operand);
      if (simple === settling && operands.length === 0) return settling;
      if (simple !== !settling) operands.push(typeof simple === "boolean" ? operand : simple);
    }
    return operands.length > 1 ? { kind: part.kind, operands } : (operands[0] ?? !settling);
  };
  const simple = simplify(formula);
  return typeof simple === "boolean" ? undefined : simple;
}

export function spelled(formula: Written, isOperand = false): string {
  if (formula.kind === "condition") return formula.leaf.text;
  if (formula.kind === "!") return `!${spelled(formula.operand, true)}`;
  const text = formula.operands.map((operand) => spelled(operand, true)).join(` ${formula.kind} `);
  return isOperand ? `(${text})` : text;
}

function literalTruth({ words }: WrittenCondition): boolean | undefined {
  const [, negations, literal] =
    /^(!*)(\d+[uUlL]*|true|false|(?:"(?:\\.|[^"])*")+)$/.exec(
      words.filter((word) => word !== "(" && word !== ")").join(""),
    ) ?? [];
  return literal === undefined ? undefined : !/^(0+[uUlL]*|false)$/.test(literal) === (negations.length % 2 === 0);
}

function waysOut(formula: Written, result: number): number {
  return diagramOf(formula)
    .flatMap(({ onTrue, onFalse }) => [onTrue, onFalse])
    .filter((target) => target === result).length;
}

function conditionsIn(formula: Written): WrittenCondition[] {
  return diagramOf(formula).map(({ leaf }) => leaf);
}

/** The `later` conditions will be evaluated before the `earlier` ones, and where they were not evaluated at all. */
function risksOfSwapping(earlier: WrittenCondition[], later: WrittenCondition[]): string[] {
  const effects = [...earlier, ...later].flatMap(({ text, words }) => {
    if (words.some((word) => WRITES.test(word))) return `'${text}' has side effects`;
    return calleesIn(words).length > 0 ? `'${text}' makes a call, which may have side effects` : [];
  });
  const guards = later.flatMap((guarded) => {
    const relied = namesReliedOn(guarded.words);
    return earlier.flatMap((guard) =>
      namesTested(guard.words).some((name) => relied.has(name)) ? `'${guard.text}' may guard '${guarded.text}'` : [],
    );
  });
  return [...effects, ...guards];
}

function isName(word: string | undefined): word is string {
  return word !== undefined && /^[A-Za-z_$]/.test(word) && !/["']$/.test(word);
}

/** The places of the brackets that open calls. */
function calleesIn(words: string[]): number[] {
  const isCall = (before: string, at: number): boolean =>
    isName(before) ? !KEYWORD_CALLS.test(before) : before === "]" || (before === ")" && words[at - 3] === "*");
  return words.flatMap((word, at) => (word === "(" && at > 0 && isCall(words[at - 1], at) ? at : []));
}

/** Those whose values decide whether it is safe: what it follows, indexes by, divides by, shifts by or passes on. */
function namesReliedOn(words: string[]): Set<string> {
  const bare = words.filter((word) => word !== "(" && word !== ")");
  const calls = calleesIn(words).length > 0;
  let indexing = 0;
  let isDivided = false;
  return new Set(
    bare.filter((word, at) => {
      indexing += Number(word === "[") - Number(word === "]");
      isDivided = /^([/%]|<<|>>)$/.test(word) || (isDivided && !/^([<>]=?|[=!]=)$/.test(word));
      const isFollowed = bare
        .slice(0, at)
        .some((before, place) => before === "*" && !/[\w\]]$/.test(bare[place - 1] ?? ""));
      return (
        isName(word) &&
        (calls || indexing > 0 || isDivided || isFollowed || bare[at + 1] === "->" || bare[at + 1] === "[")
      );
    }),
  );
}

/** Those whose own values it looks at. In `p->count`, that is `count`, and in `list.empty()` also `list`. */
function namesTested(words: string[]): string[] {
  const bare = words.filter((word) => word !== "(" && word !== ")");
  const calls = calleesIn(words).length > 0;
  return bare.filter((word, at) => isName(word) && (calls || !["->", ".", "["].includes(bare[at + 1])));
}
