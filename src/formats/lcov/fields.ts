const TAB = 0x09;
const SPACE = 0x20;
const COMMA = 0x2c;
const ZERO = 0x30;

/** Walks the comma-separated fields of one line. */
export class Fields {
  bytes: Buffer = Buffer.alloc(0);
  at = 0;
  end = 0;

  /** Blanks at either end are dropped. */
  open(bytes: Buffer, start: number, end: number): void {
    this.bytes = bytes;
    this.at = start;
    this.end = end;
    while (this.at < this.end && (bytes[this.at] === SPACE || bytes[this.at] === TAB)) this.at++;
    while (this.end > this.at && bytes[this.end - 1] <= SPACE) this.end--;
  }

  /** Passes over a prefix, if it is next. */
  take(prefix: string): boolean {
    const { bytes, at } = this;
    for (let index = 0; index < prefix.length; index++)
      if (bytes[at + index] !== prefix.charCodeAt(index)) return false;
    this.at += prefix.length;
    return true;
  }

  /** Takes the next field, which gives NaN unless it is a number. */
  number(): number {
    const { bytes, end } = this;
    const start = this.at;
    let value = 0;
    let at = start;
    for (; at < end && (bytes[at] - ZERO) >>> 0 < 10; at++) value = value * 10 + (bytes[at] - ZERO);
    if (at > start && at - start < 16 && (at === end || bytes[at] === COMMA)) {
      this.at = at + 1;
      return value;
    }
    const text = this.text().trim();
    return /^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
  }

  /** Takes the next field. It is for short ASCII. */
  text(): string {
    const start = Math.min(this.at, this.end);
    let at = start;
    while (at < this.end && this.bytes[at] !== COMMA) at++;
    this.at = at + 1;
    return this.bytes.toString("latin1", start, at);
  }

  /** Where the last field starts. */
  lastField(): number {
    let at = this.end;
    while (at > this.at && this.bytes[at - 1] !== COMMA) at--;
    return at;
  }

  /** Whether the next field is a whole number, and another follows it. */
  hasNumberAndMore(): boolean {
    let at = this.at;
    while (at < this.end && (this.bytes[at] - ZERO) >>> 0 < 10) at++;
    return at > this.at && at + 1 < this.end && this.bytes[at] === COMMA;
  }

  /** All that is left, commas too. */
  rest(): Buffer {
    return this.bytes.subarray(Math.min(this.at, this.end), this.end);
  }
}
