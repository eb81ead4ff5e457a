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
const SPELLINGS: [spelling: string, word: string][][] = Array.from({ length: 256 }, (_, code) =>
  [...PUNCTUATORS.map((word): [string, string] => [word, word]), ...Object.entries(DIGRAPHS)].filter(
    ([spelling]) => spelling.charCodeAt(0) === code,
  ),
);
const IS_NAME_PART = Uint8Array.from({ length: 256 }, (_, code) =>
  Number(/[\w$\x80-\xff]/.test(String.fromCharCode(code))),
);
const LITERAL_PREFIX = /^(u8|[uUL])?R?$/;
const BYTE_ORDER_MARK = "\xef\xbb\xbf";
const CACHED_NAMES = 1 << 14;

const [LF, CR, SPACE, QUOTE, APOSTROPHE, STAR, DOT, SLASH, BACKSLASH] = [..."\n\r \"'*./\\"].map((character) =>
  character.charCodeAt(0),
);

export function tokenize(text: string): Tokens {
  return new Lexer(text).run();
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
    const words: string[] = [];
    let [kinds, starts, ends, lines] = [
      new Uint8Array(room),
      new Int32Array(room),
      new Int32Array(room),
      new Int32Array(room),
    ];
    for (let index = 0; ; index++) {
      if (index === kinds.length) {
        kinds = grown(kinds, 0);
        [starts, ends, lines] = [grown(starts, 0), grown(ends, 0), grown(lines, 0)];
      }
      this.skipBlanks(true);
      starts[index] = this.at;
      lines[index] = this.line;
      if (this.at >= text.length) return { text, length: words.push("") - 1, words, kinds, starts, ends, lines };
      let kind = this.token();
      if (this.isFirstOnLine && this.word === "#") kind = this.directive();
      this.isFirstOnLine = false;
      kinds[index] = kind;
      ends[index] = this.at;
      words.push(this.word);
    }
  }

  private directive(): number {
    const { text } = this;
    for (this.skipBlanks(false); this.at < text.length && this.lineEndAt(this.at) === 0; this.skipBlanks(false)) {
      const code = text.charCodeAt(this.at++);
      if (code === QUOTE || code === APOSTROPHE) this.closeQuote(code);
    }
    this.word = "";
    return DIRECTIVE;
  }

  private skipBlanks(crossesLines: boolean): void {
    const { text } = this;
    while (this.at < text.length) {
      const code = text.charCodeAt(this.at);
      if (code === LF || code === CR) {
        if (!crossesLines) return;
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
      while (this.at < end) this.step();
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
    for (const spelling of SPELLINGS[code]) {
      if (!text.startsWith(spelling[0], at)) continue;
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
