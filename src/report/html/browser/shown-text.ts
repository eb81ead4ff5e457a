import { firstAtLeast } from "../../../base/search.js";
import type { Quotable } from "../../explain.js";
import { Highlighter, type Token } from "./highlight.js";

/** Beyond this, a line is generated data, and drawing it all would stall the page. */
const LONGEST_LINE = 4000;

/** A source's text, for display. One that is not UTF-8 is read as Windows-1252. */
export class ShownText implements Quotable {
  private readonly text: string;
  private readonly isUtf8: boolean;
  private readonly starts: number[] = [0];
  private readonly highlighter: Highlighter;
  readonly longestLine: number = 0;

  constructor(path: string, bytes: Uint8Array) {
    try {
      this.text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
      this.isUtf8 = true;
    } catch {
      this.text = new TextDecoder("windows-1252").decode(bytes);
      this.isUtf8 = false;
    }
    if (this.text.includes("\r")) this.text = this.text.replace(/\r\n?/g, "\n");
    if (!this.text.endsWith("\n") && this.text !== "") this.text += "\n";
    for (let start = 0; start < this.text.length; ) {
      const next = this.text.indexOf("\n", start) + 1;
      this.longestLine = Math.max(this.longestLine, Math.min(next - start, LONGEST_LINE));
      this.starts.push(next);
      start = next;
    }
    this.highlighter = new Highlighter(path, this.text);
  }

  get lineCount(): number {
    return this.starts.length - 1;
  }

  /** Characters that would reorder or hide code are shown as a sign. */
  lineOf(line: number): string {
    if (line < 1 || line > this.lineCount) return "";
    const words = this.text.slice(this.starts[line - 1], this.starts[line] - 1);
    const cut = words.length > LONGEST_LINE ? `${words.slice(0, LONGEST_LINE)} …` : words;
    return cut.replace(/(?![\t\f])\p{Cc}|[\u2028-\u202e\u2066-\u2069]/gu, "\ufffd");
  }

  tokensOf(line: number): Token[] {
    return line >= 1 && line <= this.lineCount ? this.highlighter.tokens(this.lineOf(line), this.starts[line - 1]) : [];
  }

  /** Where a column, which counts bytes from 1, is in the line's characters. */
  offsetOf(line: number, column: number): number {
    const words = this.lineOf(line);
    const bytes = Math.max(column - 1, 0);
    return Math.min(
      this.isUtf8 ? new TextDecoder().decode(new TextEncoder().encode(words).subarray(0, bytes)).length : bytes,
      words.length,
    );
  }

  pieceOf(line: number, column: number, endColumn: number = Number.POSITIVE_INFINITY): string {
    return this.lineOf(line).slice(this.offsetOf(line, column), this.offsetOf(line, endColumn));
  }

  /** The next line after `line` that has the words, in any case, going round at the end. */
  find(words: string, line: number): number | undefined {
    const pattern = new RegExp(words.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "gi");
    pattern.lastIndex = this.starts[line] ?? 0;
    const match = pattern.exec(this.text) ?? pattern.exec(this.text);
    return match ? firstAtLeast(this.starts, match.index + 1) : undefined;
  }
}
