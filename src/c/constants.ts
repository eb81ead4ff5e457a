// The values of literals, and integer arithmetic as the target does it.

import type { Target } from "./target.js";
import { limitsOf, OPAQUE, type Type } from "./types.js";

export interface Constant {
  type: Type;
  value: bigint | undefined;
}

const INTEGER = /^(0x[\da-f]+|0b[01]+|0o?[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/;
const FLOATING = /^(?:0x[\da-f.]+p[+-]?\d+|(?=\d*[.e])[\d.]+(?:e[+-]?\d+)?)([fl]?)$/;
const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };
const CHARACTER_TYPES: Record<string, string> = { L: "__WCHAR_TYPE__", u: "__CHAR16_TYPE__", U: "__CHAR32_TYPE__" };

export function numberConstant(word: string, target: Target): Constant {
  const text = word.toLowerCase().replaceAll("'", "");
  const [, digits, suffix] = INTEGER.exec(text) ?? [];
  if (digits === undefined) {
    const ending = FLOATING.exec(text)?.[1];
    const name = ending === "" ? "double" : ending === "f" ? "float" : ending === "l" ? "long double" : "";
    return { type: target.named(name), value: undefined };
  }
  const value = BigInt(digits.replace(/^0(?=\d)/, "0o"));
  const isUnsigned = suffix.includes("u");
  const isDecimal = digits[0] !== "0";
  for (const name of ["int", "long", "long long"].slice(suffix.length - Number(isUnsigned))) {
    const signed = target.named(name);
    if (signed === OPAQUE) break;
    if (!isUnsigned && value >> BigInt(signed.bits - 1) === 0n) return { type: signed, value };
    const mayBeUnsigned = isUnsigned || !isDecimal || (target.standard === 0 && name === "long");
    if (mayBeUnsigned && value >> BigInt(signed.bits) === 0n) return { type: target.unsigned(signed), value };
  }
  return { type: OPAQUE, value: undefined };
}

/** The type of a character of a literal that starts with this word. */
export function characterType(word: string, target: Target): Type {
  const prefix = word.slice(0, word.search(/R?["']/));
  if (prefix === "u8")
    return word[2] === "'" || target.standard > 201710 ? target.named("unsigned char") : target.named("char");
  return prefix === "" ? target.named("char") : target.typeOfMacro(CHARACTER_TYPES[prefix]);
}

export function characterConstant(word: string, target: Target): Constant {
  const own = characterType(word, target);
  const [, plain, octal, hex, escaped] =
    /^\w*'(?:([ -[\]-~])|\\([0-7]{1,3})|\\x([\da-fA-F]+)|\\(.))'$/.exec(word) ?? [];
  const code =
    plain?.charCodeAt(0) ??
    (escaped ? (ESCAPES[escaped] ?? escaped.charCodeAt(0)) : Number.parseInt(octal ?? hex, octal ? 8 : 16));
  return {
    type: word[0] === "'" ? target.int : own,
    value: Number.isFinite(code) ? converted(BigInt(code), own) : undefined,
  };
}

export function converted(value: bigint | undefined, type: Type): bigint | undefined {
  if (value === undefined || type.kind !== "integer") return undefined;
  if (type.name === "_Bool") return BigInt(value !== 0n);
  return type.isSigned ? BigInt.asIntN(type.bits, value) : BigInt.asUintN(type.bits, value);
}

/** Both operands have been converted, and `type` is the left one's. Undefined where C leaves it so, except that overflow wraps. */
export function folded(operator: string, left: bigint, right: bigint, type: Type): bigint | undefined {
  switch (operator) {
    case "+":
      return converted(left + right, type);
    case "-":
      return converted(left - right, type);
    case "*":
      return converted(left * right, type);
    case "/":
    case "%":
      if (right === 0n || (right === -1n && left === limitsOf(type)[0])) return undefined;
      return operator === "/" ? left / right : left % right;
    case "<<":
    case ">>":
      if (right < 0n || right >= type.bits) return undefined;
      return converted(operator === "<<" ? left << right : left >> right, type);
    case "&":
      return left & right;
    case "|":
      return left | right;
    case "^":
      return left ^ right;
    default:
      return BigInt(holds(operator, left < right ? -1 : Number(left > right)));
  }
}

/** Of the binary operators, from 1 for `||`. */
export const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  ["||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %"].flatMap((operators, level) =>
    operators.split(" ").map((operator): [string, number] => [operator, level + 1]),
  ),
);

export const COMPARISONS: readonly string[] = ["<", "<=", ">", ">=", "==", "!="];

/** `order` is -1, 0 or 1 as the left operand is less, equal or greater. */
export function holds(comparison: string, order: number): boolean {
  return comparison === "!=" ? order !== 0 : comparison.includes(order < 0 ? "<" : order > 0 ? ">" : "=");
}
