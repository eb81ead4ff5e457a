import { FormatError } from "../../base/cursor.js";
import { encodeText, printable } from "../../base/text.js";
import { textLines } from "../../base/text-file.js";
import { MAX_UINT64, setUint64 } from "../../base/uint64.js";
import { SymbolNames } from "./names.js";
import { type ProfilePart, TRAIT, type Trace } from "./records.js";
import { RecordsBuilder } from "./records-builder.js";
import { DIRECTIVES, TRACES_DIRECTIVE, UNKNOWN_TARGET } from "./text-format.js";
import { MEMOP_SIZES, VALUE_KINDS, type ValueCount, type ValueProfile, VTABLES } from "./value-profile.js";

const QUOTED_CHARACTERS = 40;

/** Reads the text form, in which every field is a line, and blank lines and comments mean nothing. */
export class TextReader {
  private readonly lines: string[];
  private next = 0;
  private readonly records = new RecordsBuilder();
  private readonly names = new SymbolNames();
  private readonly vtableNames: Uint8Array[] = [];

  constructor(bytes: Buffer) {
    this.lines = textLines(bytes);
  }

  // profile := directive* record*
  read(): ProfilePart {
    let traits = 0;
    let claimsFrontEnd = false;
    let temporal = { traces: [] as Trace[], tracesSeen: 0 };
    while (this.peek()?.startsWith(":")) {
      const name = this.line("a directive").slice(1).trimEnd().toLowerCase();
      if (name === "fe") claimsFrontEnd = true;
      else if (name === "not_entry_first") traits &= ~TRAIT.entryFirst;
      else if (name === TRACES_DIRECTIVE) {
        traits |= TRAIT.temporal;
        temporal = this.traces();
      } else traits |= DIRECTIVES.find((known) => known.name === name)?.traits ?? this.fail("a known directive");
    }
    while (this.peek() !== undefined) this.record();
    const { table, counters, bitmap, values } = this.records;
    const { names, vtableNames } = this;
    const records = { table, counters, bitmap, values, names, vtableNames };
    return { format: "text", version: 0, traits, claimsFrontEnd, ...records, binaryIds: [], ...temporal };
  }

  // traces := count seen (weight names)*
  private traces(): { traces: Trace[]; tracesSeen: number } {
    const count = this.number("the number of traces");
    const tracesSeen = Number(this.number("the number of traces seen"));
    const traces = this.repeat(count, () => {
      const weight = this.number("a trace's weight");
      const names = this.line("a trace").split(",");
      return { weight, functions: names.filter((name) => name.trim()).map((name) => this.keyOf(name.trim())) };
    });
    return { traces, tracesSeen };
  }

  // record := name hash count counter* ["$" count byte*] [values]
  private record(): void {
    const key = new Int32Array(4);
    setUint64(key, 0, this.keyOf(this.line("a name")));
    setUint64(key, 2, this.number("a function's hash", true));
    const count = this.number("the number of counters") || this.fail("a number of counters above 0");
    const counters = this.repeat(count, () => this.number("a counter"));
    const bitmapLength = this.peek()?.startsWith("$")
      ? this.parse(this.line("").slice(1), "a bitmap's size", true)
      : 0n;
    const bitmap = this.repeat(bitmapLength, () => {
      const byte = this.number("a bitmap's byte", true);
      return byte > 0xffn ? this.fail("a bitmap's byte") : Number(byte);
    });
    const values = /^\s*\d+\s*$/.test(this.peek() ?? "") ? this.values() : undefined;
    const { records } = this;
    const record = records.append(key, 0, counters.length, bitmap.length);
    for (const [index, counter] of counters.entries())
      setUint64(records.counters, 2 * (records.table.firstCounter[record] + index), counter);
    records.bitmap.set(bitmap, records.table.bitmapStart[record]);
    if (values) records.values.set(record, values);
  }

  // values := count (kind count (count (target ":" count)*)*)*
  private values(): ValueProfile {
    const profile: ValueProfile = [];
    const kinds = this.number("the number of value kinds");
    if (kinds === 0n || kinds > VALUE_KINDS.length) this.fail("a number of value kinds from 1 to 3");
    this.repeat(kinds, () => {
      const kind = Number(this.number("a value kind"));
      if (!VALUE_KINDS.includes(kind)) this.fail("a known value kind");
      profile[kind] = this.repeat(this.number("the number of sites"), () =>
        this.repeat(this.number("the number of values"), () => this.valueCount(kind)),
      );
    });
    return profile;
  }

  private valueCount(kind: number): ValueCount {
    const [, target, written] = /^(.+):([^:]*)$/s.exec(this.line("a value")) ?? this.fail("a value and its count");
    const count = this.parse(written, "a value's count");
    if (kind === MEMOP_SIZES) return { value: this.parse(target, "a size"), count };
    if (target === UNKNOWN_TARGET) return { value: 0n, count };
    if (kind === VTABLES) this.vtableNames.push(encodeText(target));
    return { value: this.keyOf(target), count };
  }

  private keyOf(name: string): bigint {
    return this.names.add(encodeText(name));
  }

  /** Each item takes a line, so a count that is too large runs into the end of the file before it costs memory. */
  private repeat<Item>(count: bigint, item: () => Item): Item[] {
    const items: Item[] = [];
    while (items.length < count) items.push(item());
    return items;
  }

  private number(what: string, mayHaveBase = false): bigint {
    return this.parse(this.line(what), what, mayHaveBase);
  }

  private parse(field: string, what: string, mayHaveBase = false): bigint {
    const digits = mayHaveBase ? field.trim().replace(/^0(?=\d)/, "0o") : field.trim();
    const isNumber = /^\d{1,64}$/.test(digits) || (mayHaveBase && /^0(x[\da-f]+|o[0-7]+|b[01]+)$/i.test(digits));
    const value = isNumber ? BigInt(digits) : -1n;
    return value < 0n || value > MAX_UINT64 ? this.fail(what) : value;
  }

  private peek(): string | undefined {
    while (this.next < this.lines.length && /^(#|\s*$)/.test(this.lines[this.next])) this.next++;
    return this.lines[this.next];
  }

  private line(what: string): string {
    if (this.peek() === undefined) throw new FormatError("truncated", `it ends where ${what} should be`);
    return this.lines[this.next++];
  }

  private fail(what: string): never {
    const found = printable(this.lines[this.next - 1].slice(0, QUOTED_CHARACTERS));
    throw new FormatError("damaged", `line ${this.next} should be ${what}, and is '${found}'`);
  }
}
