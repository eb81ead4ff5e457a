// Colours one line at a time, so a file of any size costs only what is on the screen. The one thing
// that a line needs from those before it is whether it starts within a block comment.

import { firstAtLeast } from "../../../base/search.js";

export interface Token {
  start: number;
  end: number;
  kind: string;
}

const KEYWORDS = new Set(
  `alignas alignof and as asm async await break case catch class co_await co_return co_yield concept const const_cast consteval constexpr
  continue crate decltype def default defer delete do dyn dynamic_cast elif else enum except explicit export extends extern false final finally fn for
  friend from func function goto if impl import in inline interface lambda let loop match mod move mut mutable namespace new noexcept None not null NULL nullptr
  operator or override package private protected pub public raise register reinterpret_cast requires return self sizeof static static_assert static_cast
  struct switch template this throw trait true True False try typedef typename union unsafe use using var virtual volatile where while with yield`.split(
    /\s+/,
  ),
);
const TYPE = /^(auto|bool|char|double|float|int|long|short|signed|str|unsigned|void|[iuf](8|16|32|64|128|size)|\w+_t)$/;

const STRING = String.raw`"(?:\\.|[^"\\\n])*"?`;
/** A lone quote is a lifetime in Rust, or a digit separator in C++. */
const CHARACTER = String.raw`'(?:\\.[^'\n]{0,8}|[^'\\\n])'`;
const QUOTED = String.raw`'(?:\\.|[^'\\\n])*'?`;

export class Highlighter {
  private readonly hasBlocks: boolean;
  private readonly pattern: RegExp;
  private readonly scanner: RegExp;
  /** Where each block comment starts and ends, so far. */
  private readonly blocks: number[] = [];

  constructor(
    path: string,
    private readonly text: string,
  ) {
    this.hasBlocks = !/\.(py|rb|sh|pl|pm|cmake|r)$/i.test(path);
    const literal = `${STRING}|${this.hasBlocks && !/\.([cm]?[jt]sx?|php)$/i.test(path) ? CHARACTER : QUOTED}`;
    const comment = this.hasBlocks ? String.raw`//.*|/\*.*?(?:\*/|$)` : "#.*";
    this.pattern = new RegExp(
      String.raw`(${comment})|(${literal})|(^\s*#\s*\w+)|(\b\d[\w.']*)|([A-Za-z_]\w*)(?=(\s*\()?)`,
      "g",
    );
    this.scanner = new RegExp(String.raw`/\*|//.*|${literal}`, "g");
  }

  /** `offset` is where the line starts in the whole text. */
  tokens(line: string, offset: number): Token[] {
    const tokens: Token[] = [];
    const commentEnd = Math.min(this.blockEndAfter(offset) - offset, line.length);
    if (commentEnd > 0) tokens.push({ start: 0, end: commentEnd, kind: "comment" });
    this.pattern.lastIndex = commentEnd;
    for (const match of line.matchAll(this.pattern)) {
      const [whole, comment, literal, directive, numeral, word, call] = match;
      const kind = comment
        ? "comment"
        : literal
          ? "string"
          : directive
            ? "directive"
            : numeral
              ? "number"
              : KEYWORDS.has(word)
                ? "keyword"
                : TYPE.test(word)
                  ? "type"
                  : call
                    ? "call"
                    : "";
      if (kind) tokens.push({ start: match.index, end: match.index + whole.length, kind });
    }
    return tokens;
  }

  /** The end of the block comment that `offset` lies in, or `offset` itself. The text is scanned only as far as needed. */
  private blockEndAfter(offset: number): number {
    const { blocks, scanner, text } = this;
    while (this.hasBlocks && scanner.lastIndex < offset) {
      const match = scanner.exec(text);
      if (!match) scanner.lastIndex = text.length;
      else if (match[0] === "/*") {
        const close = text.indexOf("*/", scanner.lastIndex);
        scanner.lastIndex = close < 0 ? text.length : close + 2;
        blocks.push(match.index, scanner.lastIndex);
      }
    }
    const next = firstAtLeast(blocks, offset);
    return next % 2 === 1 ? blocks[next] : offset;
  }
}
