import { Alignment, type Matches } from "./alignment.js";
import { type Tokens, tokenize } from "./lexer.js";
import { type Preprocessed, textOfBytes } from "./preprocessed.js";

/** From one preprocessed token to another, both included. */
export interface Range {
  first: number;
  last: number;
}

/** Columns count bytes from 1, and are 0 if the source is not at hand. It ends before `endColumn`. */
export interface Origin {
  file: number;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

export interface Source extends Tokens {
  lineStarts: number[];
}

const LONGEST_QUOTE = 48;
/** Of a longer range, the ends are enough to place it. */
const MOST_TOKENS_LOOKED_AT = 64;

/** `text` has a character for each byte. */
export function sourceOf(text: string): Source {
  const lineStarts = [0, 0];
  for (const lineEnd = /\r\n?|\n/g; lineEnd.test(text); ) lineStarts.push(lineEnd.lastIndex);
  return { ...tokenize(text), lineStarts };
}

function spelled({ words, starts, ends }: Tokens, { first, last }: Range): string {
  let text = words[first];
  let next = first + 1;
  for (; next <= last && text.length + words[next].length < LONGEST_QUOTE; next++)
    text += starts[next] > ends[next - 1] ? ` ${words[next]}` : words[next];
  return textOfBytes(next <= last ? `${text} ...` : text).replaceAll("\t", " ");
}

/** Says where in the sources preprocessed tokens were written. A source is read when it is first asked about. */
export class Origins {
  private readonly matches: Matches;
  private readonly sources = new Map<number, Source | undefined>();
  private readonly isMatched: Uint8Array;
  /** By file, the start and the end of each of its stretches in turn. */
  private readonly stretches: number[][];

  constructor(
    private readonly output: Preprocessed,
    private readonly readSource: (name: string) => Source | undefined,
  ) {
    const { length, files, fileOf } = output;
    this.matches = { from: new Int32Array(length), to: new Int32Array(length), isFromMacro: new Uint8Array(length) };
    this.isMatched = new Uint8Array(files.length);
    this.stretches = files.map(() => []);
    for (let start = 0, end = 1; start < length; start = end++) {
      while (end < length && fileOf[end] === fileOf[start]) end++;
      this.stretches[fileOf[start]].push(start, end);
    }
  }

  /** Whether a macro's body has it, rather than the code or the arguments that the user wrote. */
  isFromMacro(token: number): boolean {
    this.prepare(token);
    return this.matches.isFromMacro[token] === 1;
  }

  /** Equal for the tokens that one use of a macro added. */
  useOf(token: number): number {
    this.prepare(token);
    return this.matches.from[token] * this.output.files.length + this.output.fileOf[token];
  }

  lineOf(token: number): number {
    return this.sourceOf(token)?.lines[this.matches.from[token]] ?? this.output.lines[token];
  }

  of(range: Range): Origin {
    const { fileOf, lines } = this.output;
    const file = fileOf[range.first];
    const source = this.sourceOf(range.first);
    if (!source) return { file, line: lines[range.first], column: 0, endLine: lines[range.first], endColumn: 0 };
    const { first, last } = this.inSource(range, source);
    const [line, endLine] = [source.lines[first], source.lines[last]];
    const column = source.starts[first] - source.lineStarts[line] + 1;
    return { file, line, column, endLine, endColumn: source.ends[last] - source.lineStarts[endLine] + 1 };
  }

  /** As the user wrote it, on one line, and cut if it is long. */
  quote(range: Range): string {
    const source = this.sourceOf(range.first);
    return source ? spelled(source, this.inSource(range, source)) : this.quoteExpanded(range);
  }

  /** Likewise, with its macros expanded. */
  quoteExpanded(range: Range): string {
    return spelled(this.output, range);
  }

  private inSource({ first, last }: Range, { words, length }: Source): Range {
    const { from, to } = this.matches;
    const { fileOf } = this.output;
    let [start, end] = [from[first], to[first]];
    for (let token = last; token > first; token--) {
      if (fileOf[token] === fileOf[first] && to[token] > 0) {
        start = Math.min(start, from[token]);
        end = Math.max(end, to[token]);
      }
      if (last - token === MOST_TOKENS_LOOKED_AT) token = Math.min(token, first + MOST_TOKENS_LOOKED_AT);
    }
    // An end may lie in a macro's argument. Then the whole use belongs to the range.
    let [open, unopened] = [0, 0];
    for (let token = start; token < end && end - start <= MOST_TOKENS_LOOKED_AT; token++)
      if (words[token] === "(") open++;
      else if (words[token] === ")") open > 0 ? open-- : unopened++;
    for (; open > 0 && end < length; end++) open += Number(words[end] === "(") - Number(words[end] === ")");
    for (; unopened > 0 && start > 1; start -= unopened === 0 ? 2 : 1)
      unopened += Number(words[start - 1] === ")") - Number(words[start - 1] === "(");
    return { first: start, last: end - 1 };
  }

  /** Undefined if the token was not found there. */
  private sourceOf(token: number): Source | undefined {
    this.prepare(token);
    return this.matches.to[token] > 0 ? this.sources.get(this.output.fileOf[token]) : undefined;
  }

  private prepare(token: number): void {
    const file = this.output.fileOf[token];
    if (this.isMatched[file] === 0) this.match(file);
  }

  private match(file: number): void {
    this.isMatched[file] = 1;
    const source = this.readSource(this.output.files[file].name);
    if (!source) return;
    this.sources.set(file, source);
    const alignment = new Alignment(this.output, source, this.matches);
    const stretches = this.stretches[file];
    for (let at = 0; at < stretches.length; at += 2) alignment.match(stretches[at], stretches[at + 1]);
  }
}
