import type { Cursor } from "../../base/cursor.js";
import { AT, type Entry } from "./entries.js";
import { FORM, isAddressForm, readSized } from "./forms.js";
import type { Unit } from "./unit.js";

/** The `DW_RLE` codes. */
const LIST_ENTRY = {
  end: 0,
  baseAddressx: 1,
  startxEndx: 2,
  startxLength: 3,
  offsetPair: 4,
  baseAddress: 5,
  startEnd: 6,
  startLength: 7,
} as const;

type AddRange = (start: number, end: number) => void;

/** A linker leaves 0, 1 or the highest addresses in the debug information of code that it has dropped. */
export function isDropped(address: number): boolean {
  return (address >= -2 && address <= 1) || address === 0xffffffff || address === 0xfffffffe;
}

/** Gives each stretch of code that an entry covers. */
export function readRanges(unit: Unit, entry: Entry, addRange: AddRange): void {
  const add: AddRange = (start, end) => {
    if (end > start && !isDropped(start)) addRange(start, end);
  };
  if (entry.has(AT.lowPc) && entry.has(AT.highPc)) {
    const start = unit.address(entry, AT.lowPc);
    add(
      start,
      isAddressForm(entry.forms[AT.highPc]) ? unit.address(entry, AT.highPc) : start + entry.values[AT.highPc],
    );
    return;
  }
  if (!entry.has(AT.ranges)) return;
  const { skeleton, sections } = unit.file;
  const owner = skeleton ?? unit;
  const base = owner.root.has(AT.lowPc) ? owner.address(owner.root, AT.lowPc) : 0;
  const value = entry.values[AT.ranges];
  if (unit.version < 5) {
    const offset = value + (skeleton?.root.number(AT.gnuRangesBase) ?? 0);
    readPairs(owner.file.sections("ranges").seek(offset), unit.addressBytes, base, add);
    return;
  }
  const cursor = sections("rnglists");
  const table = skeleton ? 4 + 2 * unit.offsetBytes : unit.root.number(AT.rnglistsBase);
  const isIndex = entry.forms[AT.ranges] === FORM.rnglistx;
  const offset = isIndex ? table + readSized(cursor.seek(table + value * unit.offsetBytes), unit.offsetBytes) : value;
  readList(cursor.seek(offset), unit, base, add);
}

function readPairs(cursor: Cursor, addressBytes: number, unitBase: number, add: AddRange): void {
  const highest = addressBytes === 8 ? -1 : 2 ** (8 * addressBytes) - 1;
  let base = unitBase;
  let isLive = true;
  for (;;) {
    const start = readSized(cursor, addressBytes);
    const end = readSized(cursor, addressBytes);
    if (start === 0 && end === 0) return;
    if (start === highest) {
      base = end;
      isLive = !isDropped(base);
    } else if (isLive) add(base + start, base + end);
  }
}

function readList(cursor: Cursor, unit: Unit, unitBase: number, add: AddRange): void {
  const direct = (): number => readSized(cursor, unit.addressBytes);
  const indexed = (): number => unit.indexedAddress(cursor.uleb());
  let base = unitBase;
  let isLive = true;
  for (let kind = cursor.u8(); kind !== LIST_ENTRY.end; kind = cursor.u8()) {
    if (kind === LIST_ENTRY.offsetPair) {
      const [start, end] = [cursor.uleb(), cursor.uleb()];
      if (isLive) add(base + start, base + end);
    } else if (kind === LIST_ENTRY.baseAddress || kind === LIST_ENTRY.baseAddressx) {
      base = kind === LIST_ENTRY.baseAddress ? direct() : indexed();
      isLive = !isDropped(base);
    } else if (kind === LIST_ENTRY.startEnd) add(direct(), direct());
    else if (kind === LIST_ENTRY.startxEndx) add(indexed(), indexed());
    else if (kind === LIST_ENTRY.startLength || kind === LIST_ENTRY.startxLength) {
      const start = kind === LIST_ENTRY.startLength ? direct() : indexed();
      add(start, start + cursor.uleb());
    } else throw cursor.damaged(`a list of address ranges has the unknown entry ${kind}`);
  }
}
