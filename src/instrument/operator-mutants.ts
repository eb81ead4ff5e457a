// Weak mutation of a binary operator: would another operator, or a neighbour of its constant, have given
// another value from the same operands? A helper function works that out without trapping: integers
// wrap as unsigned, and a division or shift that is undefined counts as different and is not carried out.

import { COMPARISONS, converted, folded } from "../c/constants.js";
import type { Expression } from "../c/syntax.js";
import { limitsOf, type Type } from "../c/types.js";
import type { Topic } from "../model/topics.js";
import type { Outcome } from "./map-builder.js";
import { ADDRESS, boundsOf, type Operands } from "./operands.js";
import type { Probing, Unit } from "./probing.js";

/** An operator, and what it adds to the left and the right operand. */
interface Mutant {
  operator: string;
  shifts: [left: bigint, right: bigint];
}

const FAMILIES = [COMPARISONS, ["+", "-", "*", "/", "%"], ["&", "|", "^"], ["<<", ">>"]];
/** No product or quotient of two floating values within these bounds overflows or underflows. */
const TAME_EXPONENTS: Record<number, number> = { 4: 18, 8: 150 };

/** Lists the items, and returns the probe, which reads the operands from `a` and `b`. */
export function operatorMutants(
  probing: Probing,
  expression: Expression,
  operands: Operands,
  a: string,
  b: string,
): string | undefined {
  const { code, counts, origins, words } = probing.unit;
  const { operator, left, right, leftType, rightType } = operands;
  const mutants = mutantsOf(operands);
  if (mutants.length === 0) return undefined;
  const written = words[expression.token];
  const quoted = [origins.quote(left), origins.quote(right)] as const;
  const topicOf = ({ operator: other, shifts }: Mutant): Topic => {
    if (other !== operator) return ["operator", written, written === operator ? other : `${other}=`, ...quoted];
    const side = shifts[0] === 0n ? 1 : 0;
    const value = ([left, right][side].value ?? 0n) + shifts[side];
    const replacement = /^-?\d+$/.test(quoted[side])
      ? String(value)
      : `${quoted[side]} ${shifts[side] < 0n ? "-" : "+"} 1`;
    return ["constant", quoted[side], replacement, origins.quote(expression)];
  };
  const row = counts.row(mutants.length);
  probing.add(
    "mutants",
    expression.token,
    expression,
    mutants.map((mutant, index): Outcome => [row[index], topicOf(mutant)]),
  );
  const [one, other] = leftType.kind === "pointer" ? [ADDRESS.name, ADDRESS.name] : [leftType.name, rightType.name];
  const key = [operator, one, other, ...mutants.map((mutant) => mutant.operator + mutant.shifts.join())].join(" ");
  const helper = code.helper(key, () => ({
    parameters: `long k, ${one} a, ${other} b`,
    body: helperBody(probing.unit, operands, mutants),
  }));
  return `${helper}(${code.index(row[0])}, ${a}, ${b})`;
}

function mutantsOf(operands: Operands): Mutant[] {
  const { operator, left, right, leftType, rightType } = operands;
  let family = FAMILIES.find((members) => members.includes(operator)) ?? [];
  if (leftType.kind === "float") family = family.filter((member) => member !== "%");
  if (leftType.kind === "pointer")
    family = family !== COMPARISONS ? [] : operator.length === 2 && "=!".includes(operator[0]) ? ["==", "!="] : family;
  const mutants = family
    .filter((member) => member !== operator)
    .map((member): Mutant => ({ operator: member, shifts: [0n, 0n] }));
  if (leftType.kind !== "integer") return mutants;
  for (const shift of [-1n, 1n]) {
    if (hasNeighbour(left, leftType, shift)) mutants.push({ operator, shifts: [shift, 0n] });
    if (hasNeighbour(right, rightType, shift)) mutants.push({ operator, shifts: [0n, shift] });
  }
  if (left.value === undefined && right.value === undefined) return mutants;
  const [lefts, rights] = [samples(left, leftType, right.value), samples(right, rightType, left.value)];
  // One that no value can tell from the original, such as `x * 1` and `x / 1`, could never be covered.
  return mutants.filter(({ operator: other, shifts }) =>
    lefts.some((a) =>
      rights.some((b) => folded(operator, a, b, leftType) !== folded(other, a + shifts[0], b + shifts[1], leftType)),
    ),
  );
}

function hasNeighbour({ value }: Expression, type: Type, shift: bigint): boolean {
  const own = converted(value, type);
  return own !== undefined && converted(own + shift, type) === own + shift;
}

function samples(operand: Expression, type: Type, near = 0n): bigint[] {
  const [least, most] = boundsOf(operand, type);
  if (least === most) return [least];
  const centre = converted(near, type) ?? 0n;
  return [centre, centre - 1n, centre + 1n, least, most, 0n, 1n, 2n, 3n, -1n].filter(
    (value) => least <= value && value <= most,
  );
}

function helperBody(
  { code, target }: Unit,
  { operator, leftType: type, rightType }: Operands,
  mutants: Mutant[],
): string {
  const unsigned = `(${target.unsigned(type).name})`;
  const result = (symbol: string, a: string, b: string): string => {
    if (type.kind !== "integer" || COMPARISONS.includes(symbol)) return `(${a} ${symbol} ${b})`;
    if ("/%".includes(symbol) || symbol === ">>") return `${unsigned}(${a} ${symbol} ${b})`;
    return `(${unsigned}${a} ${symbol} ${symbol === "<<" ? "" : unsigned}${b})`;
  };
  const isUndefined = (symbol: string, a: string, b: string): string | undefined => {
    if (symbol === "<<" || symbol === ">>") return `(${target.unsigned(rightType).name})${b} >= ${type.bits}`;
    if (symbol !== "/" && symbol !== "%") return undefined;
    if (type.kind === "float" || !type.isSigned) return `${b} == 0`;
    return `${b} == 0 || (${b} == -1 && ${unsigned}${a} == ${unsigned}1 << ${limitsOf(type)[1].toString(2).length})`;
  };
  const shifted = (name: string, shift: bigint): string =>
    shift === 0n ? name : `(${name} ${shift < 0n ? "-" : "+"} 1)`;
  const skips = [type.kind === "float" ? floatingRisk(operator, type) : undefined, isUndefined(operator, "a", "b")];
  const tests = mutants.map(({ operator: other, shifts }, index) => {
    const [a, b] = [shifted("a", shifts[0]), shifted("b", shifts[1])];
    const differs = `${result(other, a, b)} != ${result(operator, "a", "b")}`;
    return `if (${[isUndefined(other, a, b), differs].filter(Boolean).join(" || ")}) ${code.bump("k", String(index))};`;
  });
  return [...skips.flatMap((skip) => (skip ? `if (${skip}) return;` : [])), ...tests].join(" ");
}

/** C for the floating operands that another operator might trap on. Only `==` and `!=` are quiet about NaN. */
function floatingRisk(operator: string, { size }: Type): string {
  const isNan = "a != a || b != b";
  if (COMPARISONS.includes(operator)) return isNan;
  const exponent = TAME_EXPONENTS[Math.min(size, 8)] ?? TAME_EXPONENTS[4];
  const isWild = (name: string): string =>
    `${name} > 1e${exponent} || ${name} < -1e${exponent} || (${name} != 0 && ${name} < 1e-${exponent} && ${name} > -1e-${exponent})`;
  return [isNan, isWild("a"), isWild("b")].join(" || ");
}
