import { type Cursor, FormatError } from "../../base/cursor.js";
import { lastAtMost } from "../../base/search.js";
import { type Abbreviation, Abbreviations, AT, Entry, skipValues } from "./entries.js";
import { type Encoding, FORM, readExtent, readSized } from "./forms.js";
import type { DebugSections } from "./sections.js";

const UNIT_TYPE = { compile: 1, type: 2, skeleton: 4, splitCompile: 5, splitType: 6 } as const;

/** The units of one file. Each has its own version and sizes. */
export class UnitList {
  readonly units: Unit[] = [];
  private readonly starts: number[];

  constructor(
    readonly sections: DebugSections,
    /** The file that `dwz` moved shared entries and strings to. */
    readonly supplement: () => UnitList | undefined = () => undefined,
    /** For a split file, the unit in the program that stands for it. */
    readonly skeleton: Unit | undefined = undefined,
  ) {
    const cursor = sections("info");
    for (let start = 0; start < cursor.end; start = this.units[this.units.length - 1].end)
      this.units.push(new Unit(this, cursor.seek(start)));
    this.starts = this.units.map(({ start }) => start);
  }

  unitAt(offset: number): Unit | undefined {
    return this.units[lastAtMost(this.starts, offset)];
  }
}

/** An entry's offset in its file's `.debug_info`, and its unit. */
export interface EntryPlace {
  unit: Unit;
  offset: number;
}

export class Unit implements Encoding {
  readonly start: number;
  readonly end: number;
  readonly version: number;
  readonly addressBytes: number;
  readonly offsetBytes: number;
  readonly holdsTypes: boolean;
  readonly root: Entry = new Entry();
  /** Shared by a skeleton and its split unit. */
  readonly splitId: bigint | undefined;
  private readonly visited = new Entry();
  private readonly firstEntry: number;
  private readonly abbreviations: Abbreviations;

  constructor(
    readonly file: UnitList,
    private readonly cursor: Cursor,
  ) {
    this.start = cursor.position;
    ({ end: this.end, offsetBytes: this.offsetBytes } = readExtent(cursor));
    this.version = cursor.u16();
    if (this.version < 2 || this.version > 5)
      throw new FormatError("version", `it has DWARF version ${this.version}, and this Arcwise reads 2 to 5`);
    const isFifth = this.version === 5;
    const type = isFifth ? cursor.u8() : UNIT_TYPE.compile;
    const earlyAddressBytes = isFifth ? cursor.u8() : 0;
    const table = readSized(cursor, this.offsetBytes);
    this.addressBytes = isFifth ? earlyAddressBytes : cursor.u8();
    if (![2, 4, 8].includes(this.addressBytes))
      throw cursor.damaged(`an address cannot have ${this.addressBytes} bytes`);
    this.abbreviations = new Abbreviations(file.sections("abbrev"), table, this);
    this.holdsTypes = type === UNIT_TYPE.type || type === UNIT_TYPE.splitType;
    if (this.holdsTypes) cursor.take(8 + this.offsetBytes);
    if (type === UNIT_TYPE.skeleton || type === UNIT_TYPE.splitCompile) this.splitId = cursor.u64();
    this.firstEntry = cursor.position;
    if (this.holdsTypes || this.firstEntry >= this.end) return;
    this.readAt(this.firstEntry, this.root);
    if (this.root.has(AT.dwoId)) this.splitId = this.exact(this.root, AT.dwoId);
  }

  readAt(offset: number, entry: Entry): Entry {
    const code = this.cursor.seek(offset).uleb();
    return code === 0 ? entry : entry.read(this.cursor, this.abbreviations.of(code), this);
  }

  /**
   * Visits, in order, the entries whose shapes are wanted, from the one at `top` through all below it. Each gets what
   * its nearest visited ancestor returned.
   */
  walk<Made>(
    isWanted: (shape: Abbreviation) => boolean,
    visit: (entry: Entry, tag: number, offset: number, outer: Made | undefined) => Made,
    top: number = this.firstEntry,
  ): void {
    const { cursor, abbreviations, end, visited: entry } = this;
    const ancestors: (Made | undefined)[] = [];
    let outer: Made | undefined;
    for (let offset = top; offset < end && (offset === top || ancestors.length > 0); ) {
      cursor.position = offset;
      const code = cursor.uleb();
      if (code === 0) {
        outer = ancestors.pop();
        offset = cursor.position;
        continue;
      }
      const shape = abbreviations.of(code);
      const wanted = isWanted(shape);
      if (wanted) entry.read(cursor, shape, this);
      else skipValues(cursor, shape, this);
      const next = cursor.position;
      const made = wanted ? visit(entry, shape.tag, offset, outer) : outer;
      if (shape.hasChildren) {
        ancestors.push(outer);
        outer = made;
      }
      offset = next;
    }
  }

  /** A constant with all its 64 bits. */
  exact(entry: Entry, slot: number): bigint {
    const cursor = this.cursor.seek(entry.starts[slot]);
    const form = entry.forms[slot];
    return form === FORM.data8 ? cursor.u64() : form === FORM.udata ? cursor.bigUleb() : BigInt(entry.number(slot));
  }

  text(entry: Entry, slot: number): string | undefined {
    return entry.has(slot) ? this.textOf(entry.forms[slot], entry.values[slot], this.cursor) : undefined;
  }

  /** `source` is what the value was read from. */
  textOf(form: number, value: number, source: Cursor): string | undefined {
    const { sections, supplement, skeleton } = this.file;
    if (form === FORM.string) return source.seek(value).text();
    if (form === FORM.strp) return sections("str").seek(value).text();
    if (form === FORM.lineStrp) return sections("line_str").seek(value).text();
    if (form === FORM.gnuStrpAlt || form === FORM.strpSup) return supplement()?.sections("str").seek(value).text();
    // A split file has one table of offsets, behind a header from version 5 on.
    const base = skeleton ? (this.version === 5 ? 2 * this.offsetBytes : 0) : this.root.number(AT.strOffsetsBase);
    const offset = readSized(sections("str_offsets").seek(base + value * this.offsetBytes), this.offsetBytes);
    return sections("str").seek(offset).text();
  }

  address(entry: Entry, slot: number): number {
    const form = entry.forms[slot];
    const value = entry.values[slot];
    if (form === FORM.addr) return value;
    if (form !== FORM.llvmAddrxOffset) return this.indexedAddress(value);
    return this.indexedAddress(this.cursor.seek(value).uleb()) + this.cursor.u32();
  }

  indexedAddress(index: number): number {
    const { file, root, addressBytes } = this.file.skeleton ?? this;
    return readSized(file.sections("addr").seek(root.number(AT.addrBase) + index * addressBytes), addressBytes);
  }

  /** The bytes of a location expression. */
  blockOf(entry: Entry, slot: number): Cursor {
    return this.cursor.seek(entry.values[slot]);
  }

  referred(entry: Entry, slot: number): EntryPlace | undefined {
    const form = entry.forms[slot];
    const offset = entry.values[slot];
    if (!entry.has(slot) || form === FORM.refSig8) return undefined;
    if (form >= FORM.ref1 && form <= FORM.refUdata) return { unit: this, offset: this.start + offset };
    const unit = (form === FORM.refAddr ? this.file : this.file.supplement())?.unitAt(offset);
    return unit && { unit, offset };
  }
}
