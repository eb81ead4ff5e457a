import { converted } from "../c/constants.js";
import { type Expression, HAS_BRACES, withoutGroups } from "../c/syntax.js";
import type { Target } from "../c/target.js";
import { isArithmetic, limitsOf, type Type } from "../c/types.js";

/** Every pointer to an object converts to this, and two of them compare as before. */
export const ADDRESS: Pick<Type, "name"> = { name: "const volatile char *" };

/** An operator's two operands, once they are in variables. */
export interface Operands {
  /** As it is written, without any `=` of an assignment. */
  operator: string;
  left: Expression;
  right: Expression;
  /** The types that they are converted to. They are equal, except for a shift. */
  leftType: Type;
  rightType: Type;
}

export function isObjectPointer({ kind, target }: Type): boolean {
  return kind === "pointer" && target !== undefined && target.kind !== "function" && target.kind !== "opaque";
}

/** Undefined if probes cannot hold them. */
export function operandsOf(operator: string, [left, right]: Expression[], target: Target): Operands | undefined {
  const [one, other] = [target.promoted(left.type), target.promoted(right.type)];
  const common = target.common(one, other);
  if (isObjectPointer(one) && isObjectPointer(other)) return { operator, left, right, leftType: one, rightType: other };
  if (!isArithmetic(common)) return undefined;
  // Where sums are kept with more digits than their type has, storing one would round it.
  if (common.kind === "float" && common.name !== "long double" && target.number("__FLT_EVAL_METHOD__") % 16 !== 0)
    return undefined;
  const isShift = operator === "<<" || operator === ">>";
  return { operator, left, right, leftType: isShift ? one : common, rightType: isShift ? other : common };
}

/** The least and the most that an integer operand can be, once it is converted. */
export function boundsOf(operand: Expression, type: Type): [bigint, bigint] {
  const value = converted(operand.value, type);
  if (value !== undefined) return [value, value];
  const [least, most] = limitsOf(operand.type);
  return converted(least, type) === least && converted(most, type) === most ? [least, most] : limitsOf(type);
}

/** C for the size of what the operands point to. What has no size is measured in bytes. */
export function strideOf({ left, right, leftType }: Operands, words: string[]): string {
  const pointee = leftType.target;
  if (pointee && pointee.size > 0) return String(pointee.size);
  const copied = [left, right]
    .map(withoutGroups)
    .find(({ effects, isConstant }) => !(effects & HAS_BRACES) && !isConstant);
  const record = pointee?.record;
  if (!copied || !record || record.completeAt > left.first || copied.type.target?.record !== record) return "1";
  return `sizeof *(${copyOf(copied, words)})`;
}

export function copyOf({ first, last }: Expression, words: string[]): string {
  return words.slice(first, last + 1).join(" ");
}
