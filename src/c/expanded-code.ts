import { closeOf, NAME } from "./lexer.js";
import { MacroExpander } from "./macro-expander.js";
import type { Source } from "./origins.js";
import type { Defined } from "./preprocessor.js";

export const LOGICAL_WORDS: ReadonlySet<string> = new Set(["&&", "||", "and", "or"]);

/** Where a token is from. */
const WRITTEN = 0;
export const OWN_MACRO = 1;
export const SYSTEM_MACRO = 2;
/** It is an argument of a macro that was not expanded, and so need not be C. */
export const UNEXPANDED = 3;

/** One file's code, with the macros expanded that could matter to a decision. A test framework's rarely do, and are huge. */
export class ExpandedCode {
  readonly words: string[] = [];
  /** By token: the source's tokens that it stands for, and how. */
  readonly from: number[] = [];
  readonly to: number[] = [];
  readonly kinds: number[] = [];
  private readonly expander: MacroExpander;
  private readonly mattering = new Map<Defined, boolean>();
  /** The source's token at which the statement ends that was last looked through, and what was found. */
  private statementEnd = 0;
  private isExpanding = false;
  private argumentsEnd = 0;

  constructor(
    readonly source: Source,
    private readonly macros: ReadonlyMap<string, Defined>,
  ) {
    this.expander = new MacroExpander(source, (name) => macros.get(name)?.macro());
  }

  take(first: number, end: number): void {
    const { words, kinds } = this.source;
    for (let at = first; at < end; ) {
      if (at >= this.statementEnd) this.lookAhead(at);
      const defined = kinds[at] === NAME ? this.macros.get(words[at]) : undefined;
      // With a directive among its arguments, a macro stays as it is, and they are read as a call's.
      if (defined && this.isExpanding && (words[at + 1] !== "(" || closeOf(words, at + 1) < end)) {
        for (const { word, from, to, isWritten } of this.expander.expandAt(at))
          this.add(
            word,
            from,
            to,
            isWritten ? WRITTEN : this.macros.get(words[from])?.isSystem ? SYSTEM_MACRO : OWN_MACRO,
          );
        at = this.expander.next;
        continue;
      }
      // A missing header may define any name in capitals.
      if (words[at + 1] === "(" && at >= this.argumentsEnd && (defined || /^[A-Z][A-Z\d_]+$/.test(words[at])))
        this.argumentsEnd = closeOf(words, at + 1);
      this.add(words[at], at, at, at++ < this.argumentsEnd ? UNEXPANDED : WRITTEN);
    }
  }

  private add(word: string, from: number, to: number, kind: number): void {
    this.words.push(word);
    this.from.push(from);
    this.to.push(to);
    this.kinds.push(kind);
  }

  private lookAhead(first: number): void {
    const { words, kinds, length } = this.source;
    this.isExpanding = false;
    let at = first;
    for (let depth = 0; at < length; at++) {
      const word = words[at];
      depth += Number(word === "(") - Number(word === ")");
      this.isExpanding ||= LOGICAL_WORDS.has(word) || (kinds[at] === NAME && this.matters(word));
      if (depth <= 0 && (word === ";" || word === "{" || word === "}")) break;
    }
    this.statementEnd = at + 1;
  }

  /** Whether a macro's expansion may have `&&` or `||`, or leave a bracket open. */
  private matters(name: string): boolean {
    const defined = this.macros.get(name);
    if (!defined) return false;
    let matters = this.mattering.get(defined);
    if (matters === undefined) {
      this.mattering.set(defined, false);
      const { body } = defined.macro();
      const balance = body.reduce(
        (sum, word) => sum + Number(word === "{" || word === "(") - Number(word === "}" || word === ")"),
        0,
      );
      matters = balance !== 0 || body.some((word) => LOGICAL_WORDS.has(word) || this.matters(word));
      this.mattering.set(defined, matters);
    }
    return matters;
  }
}
