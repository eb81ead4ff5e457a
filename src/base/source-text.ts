import { grown } from "./grown.js";
import { decodeText } from "./text.js";

const NEWLINE = 0x0a;
const RETURN = 0x0d;

/** A source's bytes, in lines as compilers number them: after LF, CRLF or a lone CR. */
export class SourceText {
  /** UTF-8, or whatever 8-bit encoding the file has. There is no byte-order mark. */
  readonly bytes: Buffer;
  private found: Int32Array | undefined;

  constructor(bytes: Buffer) {
    this.bytes = withoutByteOrderMark(bytes);
  }

  /** Line `n` lies from `starts[n - 1]` up to `starts[n]`, with its ending. */
  get starts(): Int32Array {
    this.found ??= findStarts(this.bytes);
    return this.found;
  }

  get lineCount(): number {
    return this.starts.length - 1;
  }

  /** Without its ending. Empty for a line that the text does not have. */
  bytesOf(line: number): Buffer {
    const { bytes, starts } = this;
    if (line < 1 || line >= starts.length) return bytes.subarray(0, 0);
    let end = starts[line];
    while (end > starts[line - 1] && (bytes[end - 1] === NEWLINE || bytes[end - 1] === RETURN)) end--;
    return bytes.subarray(starts[line - 1], end);
  }

  /** How many bytes come before a line's first word. It is 0 for a line without one. */
  indentOf(line: number): number {
    const { bytes, starts } = this;
    for (let at = starts[line - 1]; at < starts[line]; at++) if (bytes[at] > 0x20) return at - starts[line - 1];
    return 0;
  }

  /** Columns count bytes from 1, and the piece ends before `endColumn`. */
  pieceOf(line: number, column: number, endColumn: number = Number.POSITIVE_INFINITY): string {
    return decodeText(this.bytesOf(line).subarray(Math.max(column - 1, 0), Math.max(endColumn - 1, 0)));
  }

  textOf(line: number): string {
    return decodeText(this.bytesOf(line));
  }
}

function withoutByteOrderMark(bytes: Buffer): Buffer {
  const mark = bytes.length >= 2 ? bytes.readUInt16BE(0) : 0;
  if (mark === 0xefbb && bytes[2] === 0xbf) return bytes.subarray(3);
  if (mark !== 0xfffe && mark !== 0xfeff) return bytes;
  return Buffer.from(new TextDecoder(mark === 0xfffe ? "utf-16le" : "utf-16be").decode(bytes));
}

export function findStarts(bytes: Uint8Array): Int32Array {
  let starts = new Int32Array((bytes.length >> 4) + 2);
  let lines = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte > RETURN || (byte !== NEWLINE && (byte !== RETURN || bytes[at + 1] === NEWLINE))) continue;
    if (lines + 2 >= starts.length) starts = grown(starts, 0);
    starts[++lines] = at + 1;
  }
  if (starts[lines] < bytes.length) starts[++lines] = bytes.length;
  return starts.subarray(0, lines + 1);
}
