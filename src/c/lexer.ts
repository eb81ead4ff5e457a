// Splits C into tokens, before or after preprocessing. The text has one character for each byte.

import { grown } from "../base/grown.js";

export const NAME = 1;
export const NUMBER = 2;
export const STRING = 3;
export const CHARACTER = 4;
export const PUNCTUATOR = 5;
/** A whole line that starts with `#`. Its word is empty. */
export const DIRECTIVE = 6;

/** After the last token comes one more, with an empty word and kind 0. */
export interface Tokens {
  text: string;
  length: number;
  words: string[];
  kinds: Uint8Array;
  starts: Int32Array;
  ends: Int32Array;
  lines: Int32Array;
}

const PUNCTUATORS = "... <<= >>= -> ++ -- << >> <= >= == != && || *= /= %= += -= &= ^= |= ## ::".split(" ");
const DIGRAPHS = { "%:%:": "##", "<:": "[", ":>": "]", "<%": "{", "%>": "}", "%:": "#" };
/** By first character: each longer spelling and its word, longest first. */
const SPELLINGS: [spelling: string, word: string][][] = [];
for (const entry of [...PUNCTUATORS.map((word): [string, string] => [word, word]), ...Object.entries(DIGRAPHS)])
  SPELLINGS[entry[0].charCodeAt(0)] = [...(SPELLINGS[entry[0].charCodeAt(0)] ?? []), entry];
const NO_SPELLINGS: (typeof SPELLINGS)[number] = [];
const IS_NAME_PART = new Uint8Array(256).fill(1, 0x80);
for (const [first, last] of ["az", "AZ", "09", "__", "$$"])
  IS_NAME_PART.fill(1, first.charCodeAt(0), last.charCodeAt(0) + 1);
const LITERAL_PREFIX = /^(u8|[uUL])?R?$/;
/** A small job ends before V8 has compiled the lexer, and half of its text is directives. */
const PLAIN_DIRECTIVE_TEXT = /[^\n\r\\/"']*(?:"[^\n\r\\"]*")?/y;
const BYTE_ORDER_MARK = "\xef\xbb\xbf";
const CACHED_NAMES = 1 << 14;

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const APOSTROPHE = 0x27;
const STAR = 0x2a;
const DOT = 0x2e;
const SLASH = 0x2f;
const BACKSLASH = 0x5c;

export function tokenize(text: string): Tokens {
  return new Lexer(text).run();
}

/** The partner of the `(` or `{` at `open`, or `end` if it has none. */
export function closeOf(words: string[], open: number, end: number = words.length): number {
  const [opener, closer] = words[open] === "{" ? "{}" : "()";
  let at = open;
  for (let depth = 1; depth > 0 && ++at < end; ) depth += Number(words[at] === opener) - Number(words[at] === closer);
  return at;
}

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

class Lexer {
  private at = 0;
  private line = 1;
  private word = "";
  private isFirstOnLine = true;
  /** Most names come again and again, and then need no new string. */
  private readonly names: string[];

  constructor(private readonly text: string) {
    if (text.startsWith(BYTE_ORDER_MARK)) this.at = BYTE_ORDER_MARK.length;
    this.names = new Array(text.length > CACHED_NAMES ? CACHED_NAMES : 1).fill("");
  }

  run(): Tokens {
    const { text } = this;
    const room = (text.length >> 2) + 2;
    const tokens: Tokens = {
      text,
      length: 0,
      words: [],
      kinds: new Uint8Array(room),
      starts: new Int32Array(room),
      ends: new Int32Array(room),
      lines: new Int32Array(room),
    };
    while (this.add(tokens)) tokens.length++;
    return tokens;
  }

  /** False after the empty token at the end. */
  private add(tokens: Tokens): boolean {
    const index = tokens.length;
    if (index === tokens.kinds.length)
      for (const list of ["kinds", "starts", "ends", "lines"] as const)
        Object.assign(tokens, { [list]: grown(tokens[list], 0) });
    this.skipBlanks();
    tokens.starts[index] = this.at;
    tokens.lines[index] = this.line;
    this.word = "";
    let kind = this.at < this.text.length ? this.token() : 0;
    if (this.isFirstOnLine && this.word === "#") kind = this.directive();
    this.isFirstOnLine = false;
    tokens.kinds[index] = kind;
    tokens.ends[index] = this.at;
    tokens.words.push(this.word);
    return kind !== 0;
  }

  private directive(): number {
    const { text } = this;
    for (;;) {
      PLAIN_DIRECTIVE_TEXT.lastIndex = this.at;
      PLAIN_DIRECTIVE_TEXT.test(text);
      this.at = PLAIN_DIRECTIVE_TEXT.lastIndex;
      if (this.at >= text.length || this.lineEndAt(this.at) > 0) break;
      const code = text.charCodeAt(this.at);
      if (code === SLASH ? this.skipComment() : this.skipSplice()) continue;
      this.at++;
      if (code === QUOTE || code === APOSTROPHE) this.closeQuote(code);
    }
    this.word = "";
    return DIRECTIVE;
  }

  private skipBlanks(): void {
    const { text } = this;
    while (this.at < text.length) {
      const code = text.charCodeAt(this.at);
      if (code === LF || code === CR) {
        this.isFirstOnLine = true;
        this.step();
      } else if (code <= SPACE) this.at++;
      else if (code === SLASH ? !this.skipComment() : code !== BACKSLASH || !this.skipSplice()) return;
    }
  }

  private skipComment(): boolean {
    const { text } = this;
    const second = text.charCodeAt(this.at + 1);
    if (second === STAR) {
      const close = text.indexOf("*/", this.at + 2);
      const end = close < 0 ? text.length : close + 2;
      for (let at = this.at; at < end; at++) if (text.charCodeAt(at) <= CR && this.lineEndAt(at) === 1) this.line++;
      this.at = end;
    } else if (second === SLASH)
      while (this.at < text.length && this.lineEndAt(this.at) === 0) if (!this.skipSplice()) this.at++;
    return second === STAR || second === SLASH;
  }

  /** A backslash that joins two lines. */
  private skipSplice(): boolean {
    if (this.text.charCodeAt(this.at) !== BACKSLASH || this.lineEndAt(this.at + 1) === 0) return false;
    this.at++;
    this.step();
    return true;
  }

  private step(): void {
    const length = this.lineEndAt(this.at);
    if (length > 0) this.line++;
    this.at += length || 1;
  }

  private lineEndAt(at: number): number {
    const code = this.text.charCodeAt(at);
    return code === LF ? 1 : code !== CR ? 0 : this.text.charCodeAt(at + 1) === LF ? 2 : 1;
  }

  private token(): number {
    const { text, at } = this;
    const code = text.charCodeAt(at);
    if (isDigit(code) || (code === DOT && isDigit(text.charCodeAt(at + 1)))) return this.number();
    if (IS_NAME_PART[code] || this.isUniversalCharacter(at)) return this.name();
    if (code === QUOTE || code === APOSTROPHE) return this.literal(at);
    for (const spelling of SPELLINGS[code] ?? NO_SPELLINGS) {
      // In C++, `a<::b>` has no digraph.
      if (!text.startsWith(spelling[0], at) || (spelling[0] === "<:" && text[at + 2] === ":" && text[at + 3] !== ">"))
        continue;
      this.word = spelling[1];
      this.at += spelling[0].length;
      return PUNCTUATOR;
    }
    this.word = text[this.at++];
    return PUNCTUATOR;
  }

  private isUniversalCharacter(at: number): boolean {
    return this.text.charCodeAt(at) === BACKSLASH && (this.text[at + 1] === "u" || this.text[at + 1] === "U");
  }

  private name(): number {
    const { text, names, at: start } = this;
    let end = start;
    let hash = 0;
    for (; end < text.length && (IS_NAME_PART[text.charCodeAt(end)] || this.isUniversalCharacter(end)); end++)
      hash = (hash * 31 + text.charCodeAt(end)) | 0;
    const slot = hash & (names.length - 1);
    if (names[slot].length !== end - start || !text.startsWith(names[slot], start))
      names[slot] = text.slice(start, end);
    this.word = names[slot];
    this.at = end;
    const isQuoted = text[end] === '"' || text[end] === "'";
    return isQuoted && LITERAL_PREFIX.test(this.word) ? this.literal(start) : NAME;
  }

  private number(): number {
    const { text, at: start } = this;
    for (this.at++; this.at < text.length; this.at++) {
      const character = text[this.at];
      const isSign = (character === "+" || character === "-") && "eEpP".includes(text[this.at - 1]);
      const isSeparator = character === "'" && IS_NAME_PART[text.charCodeAt(this.at + 1)] === 1;
      if (!IS_NAME_PART[text.charCodeAt(this.at)] && character !== "." && !isSign && !isSeparator) break;
    }
    this.word = text.slice(start, this.at);
    return NUMBER;
  }

  private literal(start: number): number {
    const { text } = this;
    const quote = text.charCodeAt(this.at++);
    const isRaw = quote === QUOTE && this.at - start > 1 && text[this.at - 2] === "R";
    const delimiter = isRaw ? /^[^\s()\\"]*(?=\()/.exec(text.slice(this.at, this.at + 17)) : null;
    const rawEnd = delimiter ? text.indexOf(`)${delimiter[0]}"`, this.at) : -1;
    if (delimiter && rawEnd >= 0) while (this.at < rawEnd + delimiter[0].length + 2) this.step();
    else this.closeQuote(quote);
    this.word = text.slice(start, this.at);
    return quote === QUOTE ? STRING : CHARACTER;
  }

  /** Skipped text may have a lone apostrophe, which ends with its line. */
  private closeQuote(quote: number): void {
    const { text } = this;
    while (this.at < text.length && this.lineEndAt(this.at) === 0) {
      if (this.skipSplice()) continue;
      const code = text.charCodeAt(this.at++);
      if (code === quote) return;
      if (code === BACKSLASH && this.at < text.length) this.at++;
    }
  }
}
