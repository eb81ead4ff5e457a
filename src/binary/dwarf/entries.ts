import type { Cursor } from "../../base/cursor.js";
import { type Encoding, FORM, readSized, readUnsized, sizeOfForm } from "./forms.js";

/** The `DW_TAG` codes that matter here. */
export const TAG = { inlinedSubroutine: 0x1d, subprogram: 0x2e, variable: 0x34, llvmAnnotation: 0x6000 } as const;

/** Where an `Entry` keeps each attribute that matters here. */
export const AT = {
  name: 0,
  linkageName: 1,
  lowPc: 2,
  highPc: 3,
  ranges: 4,
  abstractOrigin: 5,
  specification: 6,
  declFile: 7,
  declLine: 8,
  callFile: 9,
  callLine: 10,
  callColumn: 11,
  discriminator: 12,
  stmtList: 13,
  compDir: 14,
  producer: 15,
  strOffsetsBase: 16,
  addrBase: 17,
  rnglistsBase: 18,
  gnuRangesBase: 19,
  dwoName: 20,
  dwoId: 21,
  location: 22,
  constValue: 23,
} as const;

/** By `DW_AT` code. GNU's and MIPS's extensions share a place with what the standard later made of them. */
const SLOTS: Record<number, number> = {
  2: AT.location,
  3: AT.name,
  16: AT.stmtList,
  17: AT.lowPc,
  18: AT.highPc,
  27: AT.compDir,
  28: AT.constValue,
  37: AT.producer,
  49: AT.abstractOrigin,
  58: AT.declFile,
  59: AT.declLine,
  71: AT.specification,
  85: AT.ranges,
  87: AT.callColumn,
  88: AT.callFile,
  89: AT.callLine,
  110: AT.linkageName,
  114: AT.strOffsetsBase,
  115: AT.addrBase,
  116: AT.rnglistsBase,
  118: AT.dwoName,
  8199: AT.linkageName,
  8496: AT.dwoName,
  8497: AT.dwoId,
  8498: AT.gnuRangesBase,
  8499: AT.addrBase,
  8502: AT.discriminator,
};
const SLOT_COUNT = Object.keys(AT).length;

/** The shape that entries of one code share. */
export interface Abbreviation {
  tag: number;
  hasChildren: boolean;
  /** A bit for each slot that it fills. */
  filled: number;
  /** How to step over its values: a size and a form of no fixed size, in turn, ending with a size. */
  steps: number[];
  attributes: { slot: number; form: number; size: number; constant: number }[];
}

/** A table of abbreviations, read only as far as the codes that are asked for. */
export class Abbreviations {
  private readonly byCode: (Abbreviation | undefined)[] = [undefined];

  constructor(
    private readonly cursor: Cursor,
    private next: number,
    private readonly encoding: Encoding,
  ) {}

  of(code: number): Abbreviation {
    return this.byCode[code] ?? this.readUpTo(code);
  }

  // (code tag has_children (name form constant?)* 0 0)* 0
  private readUpTo(wanted: number): Abbreviation {
    const cursor = this.cursor.seek(this.next);
    for (let code = cursor.uleb(); code !== 0; code = cursor.uleb()) {
      const shape: Abbreviation = {
        tag: cursor.uleb(),
        hasChildren: cursor.u8() !== 0,
        filled: 0,
        steps: [0],
        attributes: [],
      };
      for (let name = cursor.uleb(), form = cursor.uleb(); name !== 0; name = cursor.uleb(), form = cursor.uleb()) {
        const slot = SLOTS[name] ?? SLOT_COUNT;
        const size = sizeOfForm(form, this.encoding);
        shape.attributes.push({ slot, form, size, constant: form === FORM.implicitConst ? cursor.sleb() : 1 });
        shape.filled |= 1 << slot;
        if (size < 0) shape.steps.push(form, 0);
        else shape.steps[shape.steps.length - 1] += size;
      }
      this.byCode[code] = shape;
      this.next = cursor.position;
      if (code === wanted) return shape;
    }
    throw cursor.damaged(`its debug information uses the unknown abbreviation ${wanted}`);
  }
}

export function skipValues(cursor: Cursor, { steps }: Abbreviation, encoding: Encoding): void {
  cursor.take(steps[0]);
  for (let index = 1; index < steps.length; index += 2) {
    const form = steps[index] === FORM.indirect ? cursor.uleb() : steps[index];
    const size = form === steps[index] ? -1 : sizeOfForm(form, encoding);
    if (size < 0) readUnsized(cursor, form);
    cursor.take(Math.max(size, 0) + steps[index + 1]);
  }
}

/** The attributes of one debugging information entry, as raw numbers. It is filled again for the next. */
export class Entry {
  readonly forms: Int32Array = new Int32Array(SLOT_COUNT + 1);
  readonly values: Float64Array = new Float64Array(SLOT_COUNT + 1);
  /** Where each value starts, for one that needs all its 64 bits. */
  readonly starts: Float64Array = new Float64Array(SLOT_COUNT + 1);
  private filled = 0;

  has(slot: number): boolean {
    return (this.filled & (1 << slot)) !== 0;
  }

  /** 0 if it is absent. */
  number(slot: number): number {
    return this.has(slot) ? this.values[slot] : 0;
  }

  read(cursor: Cursor, { attributes, filled }: Abbreviation, encoding: Encoding): this {
    this.filled = filled;
    for (let index = 0; index < attributes.length; index++) {
      let { slot, form, size, constant } = attributes[index];
      if (form === FORM.indirect) {
        form = cursor.uleb();
        size = sizeOfForm(form, encoding);
      }
      this.forms[slot] = form;
      this.starts[slot] = cursor.position;
      this.values[slot] = size === 0 ? constant : size > 0 ? readSized(cursor, size) : readUnsized(cursor, form);
    }
    return this;
  }
}
