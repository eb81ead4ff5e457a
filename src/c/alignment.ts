// Preprocessed text says only which line a token is from. Setting it beside the source's own tokens
// gives each its column, and tells what the user wrote from what a macro's body added.

import { firstAtLeast } from "../base/search.js";
import { DIRECTIVE, NAME, type Tokens } from "./lexer.js";
import { ANY_WORD, MacroExpander } from "./macro-expander.js";
import type { Preprocessed } from "./preprocessed.js";

/** By preprocessed token: the source's tokens that it stands for. `to` is one past the last, or 0 if none is known. */
export interface Matches {
  from: Int32Array;
  to: Int32Array;
  isFromMacro: Uint8Array;
}

/** The most pairs of tokens that are compared on a line which does not match as it should. */
const MOST_PAIRS = 1 << 18;

/** Matches the stretches of the output that come from one source. */
export class Alignment {
  private readonly expander: MacroExpander;
  private readonly sourceLines: Int32Array;
  /** The next token of the output, and of the source. */
  private at = 0;
  private own = 0;
  private end = 0;

  constructor(
    private readonly output: Preprocessed,
    private readonly source: Tokens,
    private readonly matches: Matches,
  ) {
    this.expander = new MacroExpander(source, (name) => output.macros.at(name, this.at));
    this.sourceLines = source.lines.subarray(0, source.length);
  }

  match(start: number, end: number): void {
    const { output, source } = this;
    [this.at, this.end] = [start, end];
    this.own = this.afterDirectives(0);
    while (this.at < end) {
      const line = output.lines[this.at];
      const lags = source.lines[this.own] < line;
      if (lags && source.kinds[this.own] === DIRECTIVE) this.own = this.afterDirectives(this.own);
      else if (this.matchMacro() || (!lags && this.matchToken())) continue;
      else if (lags && this.own < source.length) this.own++;
      else this.matchLineLoosely(line);
    }
  }

  /** Text between directives may have been skipped. The output's line tells where it goes on. */
  private afterDirectives(least: number): number {
    let token = this.firstOnLine(this.output.lines[this.at]);
    while (token > least && this.source.kinds[token - 1] !== DIRECTIVE) token--;
    return token;
  }

  private firstOnLine(line: number): number {
    return firstAtLeast(this.sourceLines, line);
  }

  private matchToken(): boolean {
    if (this.source.words[this.own] !== this.output.words[this.at]) return false;
    this.note(this.at++, this.own, this.own++, false);
    return true;
  }

  private matchMacro(): boolean {
    const { source, output, expander, at, own } = this;
    if (source.kinds[own] !== NAME || !expander.macroNamed(source.words[own])) return false;
    const pieces = expander.expandAt(own);
    if (pieces.length > 0 && (at + pieces.length > this.end || source.lines[expander.next - 1] < output.lines[at]))
      return false;
    if (!pieces.every(({ word }, offset) => word === output.words[at + offset] || word.includes(ANY_WORD)))
      return false;
    for (const { from, to, isWritten } of pieces) this.note(this.at++, from, to, !isWritten);
    this.own = expander.next;
    return true;
  }

  /** For unlisted macros, and for sources that `#line` names, such as a grammar: the longest common subsequence. */
  private matchLineLoosely(line: number): void {
    const { source, output, at: start } = this;
    let end = start + 1;
    while (end < this.end && output.lines[end] === line) end++;
    const onLine = this.firstOnLine(line);
    const isMidLine = start > 0 && output.lines[start - 1] === line && this.own > onLine;
    const first = Math.min(isMidLine ? this.own : onLine, source.length);
    const last = Math.max(first, this.firstOnLine((isMidLine ? source.lines[first] : line) + 1));
    [this.at, this.own] = [end, last];
    if (first === last) return;
    const width = last - first + 1;
    const lengths = new Int32Array((end - start + 1) * width > MOST_PAIRS ? 0 : (end - start + 1) * width);
    const common = (token: number, own: number): number => lengths[(token - start) * width + own - first] ?? 0;
    for (let token = end - 1; token >= start && lengths.length > 0; token--)
      for (let own = last - 1; own >= first; own--)
        lengths[(token - start) * width + own - first] =
          output.words[token] === source.words[own]
            ? common(token + 1, own + 1) + 1
            : Math.max(common(token + 1, own), common(token, own + 1));
    for (let token = start, own = first; token < end; ) {
      if (own < last && output.words[token] === source.words[own]) this.note(token++, own, own++, false);
      else if (own < last && common(token, own + 1) > common(token + 1, own)) own++;
      else this.note(token++, Math.min(own, last - 1), Math.min(own, last - 1), true);
    }
  }

  private note(token: number, from: number, to: number, isFromMacro: boolean): void {
    this.matches.from[token] = from;
    this.matches.to[token] = to + 1;
    this.matches.isFromMacro[token] = Number(isFromMacro);
  }
}
