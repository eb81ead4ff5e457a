// What the parser makes of a function. Nodes name their tokens, because probes go between tokens and
// all other text stays as it is.

import type { Range } from "./origins.js";
import type { Type } from "./types.js";

export interface Declared {
  name: string;
  kind: "type" | "object" | "function" | "constant";
  type: Type;
  value: bigint | undefined;
  /** Whether it is a parameter or an automatic variable. */
  isLocal: boolean;
}

/** What an expression, or any part of it, may do. */
export const CALLS = 1;
export const WRITES = 2;
/** It follows a pointer or divides. */
export const MAY_FAULT = 4;
export const READS_VOLATILE = 8;
/** It has `&&`, `||`, `?:` or statements. */
export const DECIDES = 16;
/** It has braces, so a copy of its text may declare something twice. */
export const HAS_BRACES = 32;

export type ExpressionKind =
  /** A literal, or anything else whose inside must stay as it is, such as `sizeof x`. */
  | "sealed"
  | "name"
  /** Parentheses, or a selection such as `_Generic`, with the operand that is evaluated. */
  | "group"
  | "unary"
  /** `++` or `--`, before or after. */
  | "step"
  | "binary"
  | "logical"
  | "assignment"
  /** With two operands, it is GNU's `a ?: b`. */
  | "conditional"
  | "comma"
  | "call"
  | "member"
  | "index"
  | "cast"
  /** The values of an initialiser or a compound literal, or the arguments of a built-in function. */
  | "list"
  | "statements";

export interface Expression extends Range {
  kind: ExpressionKind;
  /** Its own token: the operator, or a call's opening parenthesis. */
  token: number;
  operands: Expression[];
  type: Type;
  effects: number;
  /** Whether the compiler knows its value. */
  isConstant: boolean;
  /** Of an integer constant, if the parser knows it too. */
  value: bigint | undefined;
  declared: Declared | undefined;
  block: Block | undefined;
}

export interface Block extends Range {
  kind: "block";
  /** A label is an item of its own. */
  items: Statement[];
  /** False for labels and their statement, where the grammar wants a single statement. */
  hasBraces: boolean;
}

export interface Variable {
  declared: Declared;
  /** Absent unless it is evaluated as the program runs. */
  initializer: Expression | undefined;
}

export interface Declaration extends Range {
  kind: "declaration";
  variables: Variable[];
  /** Those of its array lengths. */
  effects: number;
  /** Whether a function is called when its scope ends. */
  hasCleanup: boolean;
}

export interface If extends Range {
  kind: "if";
  condition: Expression;
  whenTrue: Statement;
  whenFalse: Statement | undefined;
}

export interface Switch extends Range {
  kind: "switch";
  subject: Expression;
  body: Statement;
  hasDefault: boolean;
}

export interface Loop extends Range {
  kind: "while" | "do" | "for";
  start: Statement | undefined;
  condition: Expression | undefined;
  step: Expression | undefined;
  body: Statement;
  /** Whether its body has a label or a case that may be jumped to from outside. */
  hasSideEntry: boolean;
}

export interface Simple extends Range {
  /** A `sealed` statement may do anything, and its inside must stay as it is: `asm`, or `goto *p`. */
  kind: "expression" | "return" | "break" | "continue" | "empty" | "fallthrough" | "sealed";
  value: Expression | undefined;
}

export interface Labelled extends Range {
  kind: "label" | "goto" | "case" | "default";
  /** Empty for the labels of a switch. */
  name: string;
}

export type Statement = Block | Declaration | If | Switch | Loop | Simple | Labelled;

export interface FunctionDefinition extends Range {
  name: string;
  nameToken: number;
  /** Absent if it was skipped, or if there is a `fault`. */
  body: Block | undefined;
  /** Why it could not be parsed. */
  fault: string | undefined;
  returnType: Type;
  /** With a name between the two, they declare something of the return type. */
  returnWords: [before: string[], after: string[]];
  parameters: Declared[];
  attributes: string[];
  isInline: boolean;
  isStatic: boolean;
  /** How many ways lead to each label by its name. NaN if that cannot be told. */
  jumps: Map<string, number>;
  /** The functions that it mentions. */
  mentions: Set<string>;
}

export interface TranslationUnit {
  /** A nested function comes before the one around it. */
  functions: FunctionDefinition[];
  /** The functions that are mentioned outside any function. */
  mentions: Set<string>;
  /** What is declared at file scope. */
  globals: Map<string, Declared>;
}

export function withoutGroups(expression: Expression): Expression {
  let inner = expression;
  while (inner.kind === "group") inner = inner.operands[0];
  return inner;
}
