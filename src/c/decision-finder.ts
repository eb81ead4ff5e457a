// Finds the decisions of C and C++ by their operators and brackets alone. That needs no declarations, so a missing
// header, or a statement that makes no sense, costs nothing else.

import type { OnFault } from "./brackets.js";
import { type ExpandedCode, OWN_MACRO, SYSTEM_MACRO } from "./expanded-code.js";
import { textOfBytes } from "./preprocessed.js";

export interface WrittenCondition {
  text: string;
  /** With its macros expanded. */
  words: string[];
}

/** The same shape as the model's `Formula`. */
export type WrittenFormula =
  | { kind: "condition"; leaf: WrittenCondition }
  | { kind: "!"; operand: WrittenFormula }
  | { kind: "&&" | "||"; operands: WrittenFormula[] };

export interface FoundDecision {
  line: number;
  column: number;
  formula: WrittenFormula;
}

/** What binds less tightly than `||`, or starts an expression. */
const SEPARATORS = new Set(
  "; , ? : = += -= *= /= %= &= |= ^= <<= >>= return else do case throw co_return co_yield".split(" "),
);
const HEADS = new Set("if while for switch constexpr".split(" "));
const NOT_EVALUATED = new Set(
  "sizeof decltype noexcept static_assert _Static_assert typeof __typeof__ __typeof alignas __attribute__".split(" "),
);
const GOES_ON_AFTER_BRACES = new Set("&& || and or ( . == != < >".split(" "));

export class DecisionFinder {
  private readonly found: FoundDecision[] = [];
  private readonly words: string[];
  /** The operators of the decision being read. */
  private operators: number[] = [];

  constructor(
    private readonly code: ExpandedCode,
    private readonly partners: Int32Array,
    private readonly isCpp: boolean,
    private readonly onFault: OnFault,
  ) {
    this.words = code.words;
  }

  find(): FoundDecision[] {
    this.sequence(0, this.words.length);
    return this.found;
  }

  /** Ranges end before their second number. */
  private sequence(first: number, end: number): void {
    const { words, partners } = this;
    let start = first;
    for (let at = first; at < end; at = (partners[at] || at) + 1) {
      const word = words[at];
      const isBlock = word === "{" && (at === start || !GOES_ON_AFTER_BRACES.has(words[partners[at] + 1]));
      const isStray = partners[at] === 0 && "([{}])".includes(word);
      const isOwnPart = isBlock || (word === "(" && HEADS.has(words[at - 1]));
      if (!isOwnPart && !isStray && !SEPARATORS.has(word)) continue;
      this.expression(start, at);
      if (isOwnPart && partners[at] > 0) this.sequence(at + 1, partners[at]);
      start = (partners[at] || at) + 1;
    }
    this.expression(start, end);
  }

  private expression(first: number, end: number): void {
    if (this.splits(first, end, "||").length + this.splits(first, end, "&&").length === 0) {
      this.insides(first, end);
      return;
    }
    if (this.isCpp && this.words.slice(first, end).some((word) => word === "requires" || word === "concept")) return;
    const outer = this.operators;
    this.operators = [];
    const formula = this.formula(first, end);
    const { source, from, kinds } = this.code;
    const line = source.lines[from[first]];
    if (formula && this.operators.some((operator) => kinds[operator] !== SYSTEM_MACRO))
      this.found.push({ line, column: source.starts[from[first]] - source.lineStarts[line] + 1, formula });
    this.operators = outer;
  }

  /** A condition's brackets may hold decisions of their own. */
  private insides(first: number, end: number): void {
    const { words, partners } = this;
    for (let at = first; at < end; at = (partners[at] || at) + 1)
      if (partners[at] > 0 && words[at] !== "<" && !NOT_EVALUATED.has(words[at - 1]))
        this.sequence(at + 1, partners[at]);
  }

  // formula = formula ("||" formula)+ | formula ("&&" formula)+ | "!"* "(" formula ")" | condition
  private formula(first: number, end: number): WrittenFormula | undefined {
    const { words, partners } = this;
    if (first >= end) {
      // `pairBrackets` has reported the others.
      if (words[first - 1] === "&&" || words[first] === "&&" || words[first - 1] === "(")
        this.onFault(first - 1, "a logical operator lacks an operand");
      return undefined;
    }
    for (const kind of ["||", "&&"] as const) {
      const splits = this.splits(first, end, kind);
      if (splits.length === 0) continue;
      this.operators.push(...splits);
      const operands = [first - 1, ...splits].map((before, index) => this.formula(before + 1, splits[index] ?? end));
      return operands.every((operand) => operand !== undefined) ? { kind, operands } : undefined;
    }
    if (words[first] === "!" || (this.isCpp && words[first] === "not")) {
      if (!this.isGroupOfFormula(first + 1, end)) return this.condition(first, end);
      const operand = this.formula(first + 1, end);
      return operand && { kind: "!", operand };
    }
    if (this.isGroupOfFormula(first, end))
      return words[first] === "(" ? this.formula(first + 1, end - 1) : this.formula(first + 2, this.hintedEnd(first));
    const isPadding =
      partners[first] === end - 1 &&
      this.code.kinds[first] >= OWN_MACRO &&
      words[first] === "(" &&
      !this.hasSeparator(first + 1, end - 1);
    return isPadding && end - first > 2 && this.written(first, end) === undefined
      ? this.formula(first + 1, end - 1)
      : this.condition(first, end);
  }

  private isGroupOfFormula(first: number, end: number): boolean {
    const { words, partners } = this;
    if (words[first] === "!" || words[first] === "not") return this.isGroupOfFormula(first + 1, end);
    const isHint = words[first] === "__builtin_expect" && partners[first + 1] === end - 1;
    if (!isHint && (words[first] !== "(" || partners[first] !== end - 1)) return false;
    const [start, stop] = isHint ? [first + 2, this.hintedEnd(first)] : [first + 1, end - 1];
    if (this.hasSeparator(start, stop)) return false;
    return (
      this.splits(start, stop, "&&").length + this.splits(start, stop, "||").length > 0 ||
      this.isGroupOfFormula(start, stop)
    );
  }

  /** The comma of `__builtin_expect(x, 1)`. */
  private hintedEnd(name: number): number {
    let at = name + 2;
    while (at < this.partners[name + 1] && this.words[at] !== ",") at = (this.partners[at] || at) + 1;
    return at;
  }

  private hasSeparator(first: number, end: number): boolean {
    for (let at = first; at < end; at = (this.partners[at] || at) + 1) if (SEPARATORS.has(this.words[at])) return true;
    return false;
  }

  private splits(first: number, end: number, operator: "&&" | "||"): number[] {
    const { words, partners, isCpp } = this;
    const spelled = isCpp ? (operator === "&&" ? "and" : "or") : operator;
    const found: number[] = [];
    for (let at = first; at < end; at = (partners[at] || at) + 1)
      if (
        (words[at] === operator || words[at] === spelled) &&
        words[at - 1] !== "operator" &&
        !this.isOtherAmpersands(at, first)
      )
        found.push(at);
    return found;
  }

  /** A label's address, or in C++ a reference: `T&& x`, `T &&x` or `f(T&&)`. */
  private isOtherAmpersands(at: number, first: number): boolean {
    const { words, code, isCpp } = this;
    if (words[at] !== "&&") return false;
    if (!isCpp) return at === first && /^\w/.test(words[at + 1] ?? "") && words[at - 1] !== "(";
    if (words[first - 1] === "(" && HEADS.has(words[first - 2]) && words[first - 2] !== "for" && words[at + 2] !== "=")
      return false;
    if (
      /^([),>;{=]|>>|\.\.\.|noexcept|override|->)$/.test(words[at + 1] ?? ";") ||
      /^(auto|const|int|char)$/.test(words[at - 1])
    )
      return true;
    const { starts, ends, lines } = code.source;
    const own = code.from[at];
    const isOnOneLine = code.source.words[own] === "&&" && lines[own - 1] === lines[own + 1];
    return (
      words[at + 2] === "=" || (isOnOneLine && (ends[own - 1] === starts[own]) !== (ends[own] === starts[own + 1]))
    );
  }

  private condition(first: number, end: number): WrittenFormula {
    this.insides(first, end);
    const words = this.words.slice(first, end);
    return { kind: "condition", leaf: { text: textOfBytes(this.written(first, end) ?? joined(words)), words } };
  }

  /** Its text in the source, unless it is only a part of a macro's expansion. */
  private written(first: number, end: number): string | undefined {
    const { source, from, to, kinds } = this.code;
    const [start, stop] = [Math.min(...from.slice(first, end)), Math.max(...to.slice(first, end))];
    const isFromMacro = (token: number): boolean => kinds[token] === OWN_MACRO || kinds[token] === SYSTEM_MACRO;
    const isShared = (token: number): boolean => start <= from[token] && to[token] <= stop;
    if (
      kinds.slice(first, end).some((_, offset) => isFromMacro(first + offset)) &&
      (isShared(first - 1) || isShared(end))
    )
      return undefined;
    let text = source.words[start];
    for (let token = start + 1; token <= stop; token++)
      text += (source.starts[token] > source.ends[token - 1] ? " " : "") + source.words[token];
    return text;
  }
}

function joined(words: string[]): string {
  return words.join(" ").replace(/ ?(->|\.|\[) ?|(?<=[(!]) | (?=[)\],])|(?<=\w) (?=\()/g, "$1");
}
