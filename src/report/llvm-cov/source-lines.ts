const NEWLINE = 0x0a;
const RETURN = 0x0d;

/** A source's lines as llvm-cov splits them: without CRLF's return, and ending at the first zero byte. */
export class SourceLines {
  /** Line `n` ends at `breaks[n]`, and starts just after `breaks[n - 1]`. */
  private readonly breaks = [-1];

  constructor(readonly bytes: Buffer) {
    const length = bytes.includes(0) ? bytes.indexOf(0) : bytes.length;
    for (let at = 0; at < length; at++) if (bytes[at] === NEWLINE) this.breaks.push(at);
    if (length > 0 && bytes[length - 1] !== NEWLINE) this.breaks.push(length);
  }

  get count(): number {
    return this.breaks.length - 1;
  }

  start(line: number): number {
    return this.breaks[line - 1] + 1;
  }

  end(line: number): number {
    const at = this.breaks[line];
    return this.bytes[at] === NEWLINE && this.bytes[at - 1] === RETURN ? at - 1 : at;
  }
}
