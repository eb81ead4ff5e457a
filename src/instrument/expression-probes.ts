// Walks expressions. Operands that a probe needs go through variables, so each is evaluated once:
// `a < b` becomes `(t0 = a, t1 = b, probe, t0 < t1)`.

import {
  type Block,
  CALLS,
  DECIDES,
  type Expression,
  HAS_BRACES,
  READS_VOLATILE,
  WRITES,
  withoutGroups,
} from "../c/syntax.js";
import { isArithmetic } from "../c/types.js";
import type { Topic } from "../model/topics.js";
import { DecisionProbes } from "./decision-probes.js";
import { OperandMutants } from "./operand-mutants.js";
import { ADDRESS, copyOf, type Operands, operandsOf } from "./operands.js";
import { operatorMutants } from "./operator-mutants.js";
import type { Probing } from "./probing.js";
import { epochProbe } from "./race-probes.js";
import { ORDERINGS, relationalProbe } from "./relational-probes.js";

export class ExpressionProbes {
  readonly decisions: DecisionProbes;
  readonly variables: OperandMutants | undefined;
  /** Whether only decisions can hold anything to measure. */
  private readonly skipsPlainParts: boolean;
  private depth = 0;

  constructor(
    private readonly probing: Probing,
    private readonly walkBlock: (block: Block) => void,
  ) {
    const { metrics } = probing.unit.settings;
    this.decisions = new DecisionProbes(probing, (expression) => this.value(expression));
    this.variables = metrics.has("mutants") ? new OperandMutants(probing) : undefined;
    this.skipsPlainParts = !(["relational", "calls", "races", "mutants"] as const).some((metric) =>
      metrics.has(metric),
    );
  }

  /** For an expression that is part of no other. */
  full<Result>(expression: Expression, walk: () => Result): Result {
    // Within GNU's statement expressions, the expression around them is still using its variables.
    if (this.depth++ === 0) {
      this.probing.temporaries.endExpression();
      this.variables?.startExpression(expression);
    }
    const result = walk();
    this.depth--;
    return result;
  }

  /** A value that is only stored. */
  copied(expression: Expression): void {
    if (this.variables?.isSafeToCopy(withoutGroups(expression)) !== false) this.value(expression);
  }

  value(expression: Expression): void {
    const { probing } = this;
    const { kind, effects, operands } = expression;
    if (expression.isConstant) return;
    if (kind === "logical") this.decisions.logicalValue(expression);
    else if (kind === "conditional") this.decisions.conditional(expression);
    else if (kind === "comma" || kind === "group") for (const operand of operands) this.value(operand);
    else {
      const entry = probing.flow;
      if (effects & DECIDES || !this.skipsPlainParts) this.operation(expression);
      probing.flow = probing.unit.stops.isIn(expression) ? undefined : entry;
    }
  }

  private operation(expression: Expression): void {
    const { kind, operands, block } = expression;
    if (kind === "name") this.variables?.probe(expression);
    else if (kind === "binary") this.binary(expression);
    else if (kind === "assignment") this.assignment(expression);
    else if (kind === "call") this.call(expression);
    else if (kind === "unary" || kind === "step") this.unary(expression);
    else if (kind === "list" || expression.type.kind === "void")
      this.unsequenced(operands, (operand) => this.copied(operand));
    else this.unsequenced(operands);
    if (block) this.walkBlock(block);
  }

  /** An object that is written, or whose address is taken, must stay an object. */
  private place(expression: Expression): void {
    const inner = withoutGroups(expression);
    if (inner.kind === "unary" && this.probing.unit.words[inner.token] !== "*") this.place(inner.operands[0]);
    else if (inner.kind !== "name") this.value(expression);
  }

  /** Any of them may be evaluated first, so one that may not come back leaves the others' counts unknown. */
  private unsequenced(
    operands: Expression[],
    walk = (operand: Expression, _index: number): void => this.value(operand),
  ): void {
    const { probing } = this;
    const { flow, unit } = probing;
    const stopping = operands.length > 1 ? operands.filter((operand) => unit.stops.isIn(operand)) : [];
    for (let index = 0; index < operands.length; index++) {
      probing.flow = stopping.length > Number(stopping[0] === operands[index]) ? undefined : flow;
      walk(operands[index], index);
    }
  }

  private call(call: Expression): void {
    const { probing } = this;
    const { token, operands } = call;
    const walk = (): void => {
      const around = epochProbe(probing.unit, call);
      if (around) probing.edits.before(call.first, around[0]);
      this.unsequenced(operands);
      if (around) probing.edits.after(call.last, around[1]);
    };
    if (probing.wants("calls", token))
      this.reached("calls", call, ["call", probing.unit.origins.quote(operands[0])], walk);
    else walk();
  }

  /** An item that is covered as soon as its expression is reached. */
  private reached(metric: "calls" | "mutants", expression: Expression, topic: Topic, walk: () => void): void {
    this.probing.counted(expression, (count) => {
      this.probing.add(metric, expression.token, expression, [[count, topic]]);
      walk();
    });
  }

  private unary(expression: Expression): void {
    const { probing } = this;
    const {
      kind,
      token,
      operands: [operand],
      type,
    } = expression;
    const operator = probing.unit.words[token];
    const isPlace = kind === "step" || operator === "&" || operator[0] === "_";
    const walk = (): void => (isPlace ? this.place(operand) : this.value(operand));
    const alwaysDiffers = kind === "step" || operator === "!" || operator === "~";
    if (!(alwaysDiffers || (operator === "-" && isArithmetic(type))) || !probing.wants("mutants", token)) {
      walk();
      return;
    }
    const replacement = kind !== "step" ? "" : operator === "++" ? "--" : "++";
    const topic: Topic = ["unary", operator, replacement, probing.unit.origins.quote(expression)];
    if (alwaysDiffers) this.reached("mutants", expression, topic, walk);
    else this.unlessZero(expression, operand, topic);
  }

  /** A mutant that gives another value unless this operand is 0. */
  private unlessZero(expression: Expression, operand: Expression, topic: Topic): void {
    const { edits, temporaries, unit } = this.probing;
    const held = temporaries.borrow(unit.target.promoted(operand.type));
    const [count] = unit.counts.row(1);
    this.probing.add("mutants", expression.token, expression, [[count, topic]]);
    edits.before(operand.first, `(${held} = (`);
    this.value(operand);
    edits.after(operand.last, `), ${unit.code.bumpIf(`${held} != 0`, count)}, ${held})`);
  }

  private binary(expression: Expression): void {
    const { probing } = this;
    const { token, operands: parts, first, last } = expression;
    const { edits, unit } = probing;
    const operator = unit.words[token];
    const isRelational = ORDERINGS.includes(operator) && probing.wants("relational", token);
    const isMutated = probing.wants("mutants", token);
    const operands = isRelational || isMutated ? operandsOf(operator, parts, unit.target) : undefined;
    if (!operands || (operands.leftType.kind === "pointer" && operator === "-")) {
      this.unsequenced(parts, (operand, index) => this.offsetOrValue(expression, operand, isMutated && index === 1));
      return;
    }
    const [a, b] = [this.holder(operands, "leftType"), this.holder(operands, "rightType")];
    const result = isRelational
      ? relationalProbe(probing, expression, operands, a.name, b.name)
      : `${a.name} ${operator} ${b.name}`;
    const mutants = isMutated ? operatorMutants(probing, expression, operands, a.name, b.name) : undefined;
    edits.before(first, `(${a.opening}`);
    edits.replace(token, `), ${b.opening}`);
    this.unsequenced(parts);
    edits.after(last, `), ${mutants ? `${mutants}, ` : ""}${result})`);
  }

  /** What is added to a pointer could be taken from it. */
  private offsetOrValue(expression: Expression, operand: Expression, isMutated: boolean): void {
    const { words, origins, target } = this.probing.unit;
    const operator = words[expression.token];
    if (
      isMutated &&
      expression.type.kind === "pointer" &&
      operator !== "=" &&
      operand.value !== 0n &&
      target.promoted(operand.type).kind === "integer"
    ) {
      const replacement = (operator[0] === "+" ? "-" : "+") + operator.slice(1);
      this.unlessZero(expression, operand, [
        "operator",
        operator,
        replacement,
        origins.quote(expression.operands[0]),
        origins.quote(operand),
      ]);
    } else this.value(operand);
  }

  private holder(operands: Operands, side: "leftType" | "rightType"): { name: string; opening: string } {
    const type = operands[side].kind === "pointer" ? ADDRESS : operands[side];
    const name = this.probing.temporaries.borrow(type);
    return { name, opening: `${name} = ${this.probing.unit.code.excuse(type)}(${type.name})(` };
  }

  private assignment(expression: Expression): void {
    const { probing } = this;
    const { token, operands: parts } = expression;
    const { words, target } = probing.unit;
    const operator = words[token].slice(0, -1);
    const isMutated = operator !== "" && probing.wants("mutants", token);
    // The assignment stays as it is, and the probe looks at the object, unless the program could notice that.
    const mayLook = !(parts[0].effects & (CALLS | WRITES | READS_VOLATILE | HAS_BRACES));
    const operands = isMutated && mayLook ? operandsOf(operator, parts, target) : undefined;
    this.unsequenced(parts, (operand, index) => {
      if (index === 0) this.place(operand);
      else if (operator === "") this.copied(operand);
      else if (!operands || !this.mayCopy(parts)) this.offsetOrValue(expression, operand, isMutated);
      else {
        const { name, opening } = this.holder(operands, "rightType");
        const probe = operatorMutants(probing, expression, operands, copyOf(parts[0], words), name);
        probing.edits.before(operand.first, `(${opening}`);
        this.value(operand);
        probing.edits.after(operand.last, `), ${probe ? `${probe}, ` : ""}${name})`);
      }
    });
  }

  /** A call on the right might move or free what the left refers to, after its address has been taken. */
  private mayCopy([object, value]: Expression[]): boolean {
    return withoutGroups(object).kind === "name" || !(value.effects & CALLS);
  }
}
