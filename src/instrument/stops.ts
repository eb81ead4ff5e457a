// Where control may never go on, so that what follows needs a count of its own.

import { truthOf } from "../c/expression-maker.js";
import {
  CALLS,
  type Expression,
  type FunctionDefinition,
  MAY_FAULT,
  READS_VOLATILE,
  type Statement,
  withoutGroups,
} from "../c/syntax.js";

/** Those of the standard library that neither wait nor call back. */
const ONLY_COMPUTES =
  /^(mem(cpy|move|set|cmp|chr)|str(n?len|n?cmp|r?chr|c?spn)|l*abs|fabs[fl]?|to(upper|lower)|__ctype_\w+_loc|__errno_location)$/;
const THROUGH_VOLATILE = MAY_FAULT | READS_VOLATILE;

export class Stops {
  /** The functions that no other file can replace, and whether each surely returns, once that is known. */
  private readonly own = new Map<string, FunctionDefinition | boolean>();

  constructor(
    functions: FunctionDefinition[],
    private readonly words: string[],
    /** Whether any statement that might crash is a stop too. */
    private readonly isCrashExact: boolean,
  ) {
    for (const definition of functions)
      this.own.set(definition.name, definition.isStatic && !this.own.has(definition.name) && definition);
  }

  /** For effects whose expression is not at hand. */
  has(effects: number): boolean {
    return (effects & (this.isCrashExact ? CALLS | MAY_FAULT : CALLS)) !== 0;
  }

  isIn(expression: Expression): boolean {
    const { effects, kind, operands } = expression;
    if (touchesDevice(expression)) return true;
    if (this.isCrashExact || !(effects & CALLS)) return this.has(effects);
    if (kind === "call" ? !this.returns(withoutGroups(operands[0])) : ["sealed", "statements", "list"].includes(kind))
      return true;
    return operands.some((operand) => this.isIn(operand));
  }

  private returns({ kind, token, declared }: Expression): boolean {
    if (kind !== "name" || declared?.kind !== "function") return false;
    const name = this.words[token];
    const known = this.own.get(name) ?? ONLY_COMPUTES.test(name);
    if (typeof known === "boolean") return known;
    // Recursion may go on for ever.
    this.own.set(name, false);
    const returns = known.body !== undefined && this.onlyComputes(known.body);
    this.own.set(name, returns);
    return returns;
  }

  /** C lets a compiler assume that a loop ends, if it has a real condition and nothing volatile. */
  private onlyComputes(statement: Statement | undefined): boolean {
    const all = (...parts: (Expression | undefined)[]): boolean =>
      parts.every((part) => !part || !(part.effects & READS_VOLATILE || this.isIn(part) || storesThroughPointer(part)));
    if (!statement) return true;
    if ("hasSideEntry" in statement) {
      const { start, condition, step, body } = statement;
      const ends = condition !== undefined && (!condition.isConstant || truthOf(condition) === false);
      return ends && all(condition, step) && this.onlyComputes(start) && this.onlyComputes(body);
    }
    if ("name" in statement) return statement.kind !== "goto";
    if (statement.kind === "block") return statement.items.every((item) => this.onlyComputes(item));
    if (statement.kind === "if")
      return (
        all(statement.condition) && this.onlyComputes(statement.whenTrue) && this.onlyComputes(statement.whenFalse)
      );
    if (statement.kind === "switch") return all(statement.subject) && this.onlyComputes(statement.body);
    if (statement.kind !== "declaration") return statement.kind !== "sealed" && all(statement.value);
    return (
      !statement.hasCleanup &&
      !(statement.effects & CALLS) &&
      statement.variables.every(({ initializer }) => all(initializer))
    );
  }
}

/** What is volatile may be a device's register, which can fault or hang. That is a stop in any build. */
export function touchesDevice({ effects }: Expression): boolean {
  return (effects & THROUGH_VOLATILE) === THROUGH_VOLATILE;
}

export function storesThroughPointer({ kind, operands, effects }: Expression): boolean {
  if (!(effects & MAY_FAULT)) return false;
  return (
    ((kind === "assignment" || kind === "step") && (operands[0].effects & MAY_FAULT) !== 0) ||
    operands.some(storesThroughPointer)
  );
}
