// Builds expressions, each with its type, its effects and any constant value.

import { COMPARISONS, converted, folded } from "./constants.js";
import {
  CALLS,
  DECIDES,
  type Expression,
  type ExpressionKind,
  MAY_FAULT,
  READS_VOLATILE,
  WRITES,
  withoutGroups,
} from "./syntax.js";
import type { Target } from "./target.js";
import { BIT_FIELD, isArithmetic, OPAQUE, qualified, type Type, VOID, VOLATILE, withQualifiers } from "./types.js";

const NO_OPERANDS: Expression[] = [];

/** It reaches from its token and operands to `last`. */
export function expressionOf(
  kind: ExpressionKind,
  token: number,
  last: number,
  type: Type,
  operands: Expression[] = NO_OPERANDS,
  ownEffects = 0,
): Expression {
  let effects = type.qualifiers & VOLATILE ? ownEffects | READS_VOLATILE : ownEffects;
  for (const operand of operands) effects |= operand.effects;
  const first = operands.length > 0 ? Math.min(token, operands[0].first) : token;
  return {
    kind,
    first,
    last,
    token,
    operands,
    type,
    effects,
    isConstant: false,
    value: undefined,
    declared: undefined,
    block: undefined,
  };
}

export function asConstant(expression: Expression, value: bigint | undefined, isConstant = true): Expression {
  if (!isConstant) return expression;
  expression.isConstant = true;
  expression.value = value;
  expression.effects = 0;
  return expression;
}

/** It stands for `inner` in every way. */
export function groupOf(first: number, last: number, inner: Expression): Expression {
  return asConstant(expressionOf("group", first, last, inner.type, [inner]), inner.value, inner.isConstant);
}

export function truthOf(expression: Expression): boolean | undefined {
  if (expression.value !== undefined) return expression.value !== 0n;
  return expression.isConstant && expression.type.kind === "array" ? true : undefined;
}

export class ExpressionMaker {
  constructor(
    private readonly target: Target,
    private readonly words: string[],
  ) {}

  unary(token: number, operand: Expression): Expression {
    const { target } = this;
    const operator = this.words[token];
    const make = (type: Type, effects = 0): Expression =>
      expressionOf("unary", token, operand.last, type, [operand], effects);
    if (operator === "*") return make(target.decayed(operand.type).target ?? OPAQUE, MAY_FAULT);
    if (operator === "&") return asConstant(make(target.pointerTo(operand.type)), undefined, this.isOffset(operand));
    if (operator === "!") {
      const truth = truthOf(operand);
      return asConstant(make(target.int), truth === undefined ? undefined : BigInt(!truth), operand.isConstant);
    }
    const type = operator.length === 1 && isArithmetic(operand.type) ? target.promoted(operand.type) : OPAQUE;
    const { value } = operand;
    const result = value === undefined || operator === "+" ? value : operator === "-" ? -value : ~value;
    return asConstant(make(type), converted(result, type), operand.isConstant);
  }

  step(token: number, operand: Expression): Expression {
    return expressionOf("step", token, Math.max(token, operand.last), this.valueType(operand), [operand], WRITES);
  }

  cast(first: number, to: Type, operand: Expression): Expression {
    const type = withQualifiers(to, 0);
    const value = type.kind === "pointer" && operand.value === 0n ? 0n : converted(operand.value, type);
    return asConstant(expressionOf("cast", first, operand.last, type, [operand]), value, operand.isConstant);
  }

  binary(token: number, left: Expression, right: Expression): Expression {
    const { target } = this;
    const operator = this.words[token];
    const operands = [left, right];
    const isShift = operator === "<<" || operator === ">>";
    const common = target.common(left.type, right.type);
    const own = isShift && common !== OPAQUE ? target.promoted(left.type) : common;
    let type = own;
    if (COMPARISONS.includes(operator))
      type = left.type.kind === "opaque" || right.type.kind === "opaque" ? OPAQUE : target.int;
    else if (own === OPAQUE) type = this.pointerResult(target.decayed(left.type), target.decayed(right.type));
    const divides = (operator === "/" || operator === "%") && !right.value;
    const expression = expressionOf("binary", token, right.last, type, operands, divides ? MAY_FAULT : 0);
    if (!left.isConstant || !right.isConstant) return expression;
    const [one, other] = [converted(left.value, own), isShift ? right.value : converted(right.value, own)];
    return asConstant(
      expression,
      one === undefined || other === undefined ? undefined : folded(operator, one, other, own),
    );
  }

  logical(token: number, left: Expression, right: Expression): Expression {
    const expression = expressionOf("logical", token, right.last, this.target.int, [left, right], DECIDES);
    const settling = this.words[token] === "||";
    if (truthOf(left) === settling) return asConstant(expression, BigInt(settling));
    const truth = truthOf(left) === undefined ? undefined : truthOf(right);
    return asConstant(expression, truth === undefined ? undefined : BigInt(truth), left.isConstant && right.isConstant);
  }

  conditional(token: number, operands: Expression[]): Expression {
    const [whenTrue, whenFalse] = operands.slice(-2);
    const type = this.either(whenTrue, whenFalse);
    const expression = expressionOf("conditional", token, whenFalse.last, type, operands, DECIDES);
    const truth = truthOf(operands[0]);
    if (truth === undefined)
      return asConstant(
        expression,
        undefined,
        operands.every(({ isConstant }) => isConstant),
      );
    const chosen = truth ? whenTrue : whenFalse;
    return asConstant(expression, converted(chosen.value, type), chosen.isConstant);
  }

  assignment(token: number, left: Expression, right: Expression): Expression {
    const divides = this.words[token] === "/=" || this.words[token] === "%=";
    return expressionOf(
      "assignment",
      token,
      right.last,
      this.valueType(left),
      [left, right],
      divides ? WRITES | MAY_FAULT : WRITES,
    );
  }

  comma(token: number, left: Expression, right: Expression): Expression {
    return expressionOf("comma", token, right.last, this.valueType(right), [left, right]);
  }

  call(token: number, last: number, operands: Expression[]): Expression {
    const called = this.target.decayed(operands[0].type).target;
    const type = called?.kind === "function" ? withQualifiers(called.target ?? OPAQUE, 0) : OPAQUE;
    return expressionOf("call", token, last, type, operands, CALLS);
  }

  member(token: number, owner: Expression): Expression {
    const follows = this.words[token] === "->";
    const record = follows ? this.target.decayed(owner.type).target : owner.type;
    const type = record?.record?.members?.get(this.words[token + 1]) ?? OPAQUE;
    return expressionOf(
      "member",
      token,
      token + 1,
      qualified(type, record?.qualifiers ?? 0),
      [owner],
      follows ? MAY_FAULT : 0,
    );
  }

  index(token: number, last: number, base: Expression, index: Expression): Expression {
    const type = this.target.decayed(base.type).target ?? this.target.decayed(index.type).target ?? OPAQUE;
    return expressionOf("index", token, last, type, [base, index], MAY_FAULT);
  }

  /** Compilers disagree about whether a value that is passed on is still a bit-field, which matters if it is unsigned. */
  valueType({ type }: Expression): Type {
    if (!(type.qualifiers & BIT_FIELD)) return this.target.decayed(type);
    const declared = this.target.named(type.name);
    return this.target.promoted(type) === this.target.promoted(declared) ? declared : OPAQUE;
  }

  /** As in the classic `offsetof`: a part of an object at a constant address. */
  private isOffset(place: Expression): boolean {
    const { kind, operands, token } = withoutGroups(place);
    if (kind === "index") return operands[1].isConstant && this.isOffset(operands[0]);
    return kind === "member" && (this.words[token] === "->" ? operands[0].isConstant : this.isOffset(operands[0]));
  }

  private pointerResult(left: Type, right: Type): Type {
    if (left.kind === "pointer" && right.kind === "pointer") return this.target.differenceType;
    return left.kind === "pointer"
      ? right.kind === "integer"
        ? left
        : OPAQUE
      : right.kind === "pointer"
        ? right
        : OPAQUE;
  }

  private either(left: Expression, right: Expression): Type {
    const { target } = this;
    const [one, other] = [target.decayed(left.type), target.decayed(right.type)];
    if (isArithmetic(one) && isArithmetic(other)) return target.common(one, other);
    if (one.kind === "void" || other.kind === "void") return VOID;
    if (one.kind === "opaque" || other.kind === "opaque") return OPAQUE;
    if (!one.target || !other.target) return other.target ? other : one;
    if (left.value === 0n || right.value === 0n) return right.value === 0n ? one : other;
    // A null pointer that is only known to be constant may decide the type too.
    if ([left, right].some(({ isConstant, type }) => isConstant && type.target?.kind === "void")) return OPAQUE;
    const pointee = other.target.kind === "void" ? other.target : one.target;
    return target.pointerTo(qualified(pointee, one.target.qualifiers | other.target.qualifiers));
  }
}
