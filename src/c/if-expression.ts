// The condition of an `#if`, once its macros are expanded.

import { folded, PRECEDENCE } from "./constants.js";
import { makeType } from "./types.js";

const INTMAX = makeType("integer", { name: "intmax_t", bits: 128, isSigned: true });
const SPELLED: Record<string, string> = { and: "&&", or: "||", not: "!" };

export interface Questions {
  isDefined(name: string): boolean;
  /** `name` has its quotes or angle brackets. */
  hasHeader(name: string): boolean;
}

/** Undefined if it is malformed. */
export function ifValue(given: string[], questions: Questions): boolean | undefined {
  const words = given.map((word) => (Object.hasOwn(SPELLED, word) ? SPELLED[word] : word));
  let at = 0;
  let isSound = true;
  const expect = (word: string): void => {
    isSound &&= words[at++] === word;
  };
  const argument = (): string => {
    const start = ++at;
    for (let depth = 1; depth > 0 && at < words.length; at++)
      depth += Number(words[at] === "(") - Number(words[at] === ")");
    return words.slice(start, at - 1).join("");
  };
  // primary = number | character | "defined" name | name arguments? | unary primary | "(" conditional ")"
  const primary = (): bigint => {
    const word = words[at++] ?? "";
    if (word === "(") {
      const inner = conditional();
      expect(")");
      return inner;
    }
    if (word === "!") return BigInt(primary() === 0n);
    if (word === "-" || word === "+" || word === "~")
      return word === "+" ? primary() : -primary() - BigInt(word === "~");
    if (word === "defined") return BigInt(questions.isDefined(words[at] === "(" ? argument() : (words[at++] ?? "")));
    const digits = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)[ulz]*$/i.exec(word.replaceAll("'", ""))?.[1];
    if (word.endsWith("'")) return BigInt(word.includes("\\") ? 0 : word.charCodeAt(word.length - 2));
    if (digits !== undefined) return BigInt(digits.replace(/^0(?=\d)/, "0o"));
    isSound &&= /^[A-Za-z_$\0]/.test(word);
    if (words[at] !== "(") return BigInt(word === "true");
    const asked = argument();
    return BigInt(word.startsWith("__has_include") && questions.hasHeader(asked));
  };
  const binary = (least: number): bigint => {
    let left = primary();
    for (let level = PRECEDENCE.get(words[at]) ?? 0; level >= least; level = PRECEDENCE.get(words[at]) ?? 0) {
      const operator = words[at++];
      const right = binary(level + 1);
      if (operator === "&&" || operator === "||")
        left = BigInt(operator === "&&" ? left !== 0n && right !== 0n : left !== 0n || right !== 0n);
      else left = folded(operator, left, right, INTMAX) ?? 0n;
    }
    return left;
  };
  const conditional = (): bigint => {
    const condition = binary(1);
    if (words[at] !== "?") return condition;
    at++;
    const whenTrue = conditional();
    expect(":");
    const whenFalse = conditional();
    return condition !== 0n ? whenTrue : whenFalse;
  };
  const value = conditional();
  return isSound && at === words.length ? value !== 0n : undefined;
}
