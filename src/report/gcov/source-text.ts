const NEWLINE = 0x0a;

/** A source file's lines, as bytes, split as gcov splits them. */
export class SourceText {
  readonly bytes: Buffer;
  /** Line `n` ends at `ends[n]`, and starts just after `ends[n - 1]`. */
  private readonly ends = [-1];

  constructor(bytes: Buffer) {
    // gcov reads C strings, so a zero byte hides the rest of its line, the line break too.
    this.bytes = bytes.includes(0)
      ? Buffer.from(bytes.toString("latin1").replace(/\0[^\n]*\n?/g, ""), "latin1")
      : bytes;
    const { length } = this.bytes;
    for (let at = 0; at < length; at++) if (this.bytes[at] === NEWLINE) this.ends.push(at);
    if (length > 0 && this.bytes[length - 1] !== NEWLINE) this.ends.push(length);
  }

  get lineCount(): number {
    return this.ends.length - 1;
  }

  start(line: number): number {
    return this.ends[line - 1] + 1;
  }

  end(line: number): number {
    return this.ends[line];
  }
}
