import type { Cursor } from "../../base/cursor.js";
import { grown } from "../../base/grown.js";
import { type AddressRange, RangeMap } from "../../base/range-map.js";
import { lastAtMost } from "../../base/search.js";
import { AT } from "./entries.js";
import { readSized } from "./forms.js";
import { LineHeader } from "./line-header.js";
import { isDropped } from "./ranges.js";
import type { Unit } from "./unit.js";

/** The `DW_LNS` and `DW_LNE` codes that change what is kept. */
const STANDARD = {
  copy: 1,
  advancePc: 2,
  advanceLine: 3,
  setFile: 4,
  setColumn: 5,
  constAddPc: 8,
  fixedAdvancePc: 9,
} as const;
const EXTENDED = { endSequence: 1, setAddress: 2, defineFile: 3, setDiscriminator: 4 } as const;
const FIELDS = 4;
const NEAR = 4;

interface Sequence extends AddressRange {
  firstRow: number;
  endRow: number;
}

/** A unit's line program, run to its end. */
export class LineTable {
  readonly sequences: RangeMap<Sequence>;
  private readonly header: LineHeader;
  private readonly paths: string[] = [];
  private rows = 0;
  private recent = 0;
  private addresses: Float64Array;
  /** For each row: file, line, column, discriminator. */
  private fields: Int32Array;

  constructor(unit: Unit) {
    const cursor = unit.file.sections("line").seek(unit.root.number(AT.stmtList));
    this.header = new LineHeader(cursor, unit);
    const likelyRows = 1 + (Math.max(this.header.end - this.header.programStart, 0) >> 2);
    this.addresses = new Float64Array(likelyRows);
    this.fields = new Int32Array(FIELDS * likelyRows);
    const sequences: Sequence[] = [];
    for (cursor.seek(this.header.programStart); cursor.position < this.header.end; ) {
      const firstRow = this.rows;
      const end = this.runSequence(cursor);
      const start = this.addresses[firstRow];
      if (this.rows > firstRow && !isDropped(start)) sequences.push({ start, end, firstRow, endRow: this.rows });
      else this.rows = firstRow;
    }
    this.sequences = new RangeMap(sequences.reverse());
  }

  /** -1 if no row covers the address. */
  rowAt(address: number): number {
    const sequence = this.sequences.at(address);
    if (!sequence) return -1;
    const { addresses, recent } = this;
    const { firstRow, endRow } = sequence;
    // Addresses are mostly asked for in order.
    const isNear =
      recent >= firstRow &&
      recent + NEAR < endRow &&
      addresses[recent] <= address &&
      address < addresses[recent + NEAR];
    this.recent = isNear
      ? lastAtMost(addresses, address, recent + 1, recent + NEAR)
      : lastAtMost(addresses, address, firstRow + 1, endRow);
    return this.recent;
  }

  fileOf(row: number): string {
    return this.pathOf(this.fields[FIELDS * row]);
  }

  lineOf(row: number): number {
    return this.fields[FIELDS * row + 1];
  }

  columnOf(row: number): number {
    return this.fields[FIELDS * row + 2];
  }

  discriminatorOf(row: number): number {
    return this.fields[FIELDS * row + 3] >>> 0;
  }

  pathOf(file: number): string {
    this.paths[file] ??= this.header.pathOf(file);
    return this.paths[file];
  }

  /** Returns the address at which the sequence ends. */
  private runSequence(cursor: Cursor): number {
    const { header } = this;
    const { end, instructionBytes, lineBase, lineRange, operandCounts } = header;
    const firstSpecial = operandCounts.length;
    let [address, file, line, column, discriminator] = [0, 1, 1, 0, 0];
    while (cursor.position < end) {
      const opcode = cursor.u8();
      if (opcode >= firstSpecial || opcode === STANDARD.copy) {
        if (opcode >= firstSpecial) {
          address += instructionBytes * (((opcode - firstSpecial) / lineRange) | 0);
          line += lineBase + ((opcode - firstSpecial) % lineRange);
        }
        this.addRow(address, file, line, column, discriminator);
        discriminator = 0;
      } else if (opcode === STANDARD.setColumn) column = cursor.uleb();
      else if (opcode === STANDARD.advanceLine) line += cursor.sleb();
      else if (opcode === STANDARD.advancePc) address += instructionBytes * cursor.uleb();
      else if (opcode === STANDARD.setFile) file = cursor.uleb();
      else if (opcode === STANDARD.constAddPc) address += instructionBytes * (((255 - firstSpecial) / lineRange) | 0);
      else if (opcode === STANDARD.fixedAdvancePc) address += cursor.u16();
      else if (opcode !== 0) for (let operand = 0; operand < operandCounts[opcode]; operand++) cursor.uleb();
      else {
        const length = cursor.counted(cursor.uleb());
        const next = cursor.position + length;
        const extended = length > 0 ? cursor.u8() : 0;
        if (extended === EXTENDED.setDiscriminator) discriminator = cursor.uleb();
        else if (extended === EXTENDED.setAddress) address = readSized(cursor, length - 1);
        else if (extended === EXTENDED.defineFile) header.defineFile(cursor.text());
        cursor.position = next;
        if (extended === EXTENDED.endSequence) break;
      }
    }
    return address;
  }

  private addRow(address: number, file: number, line: number, column: number, discriminator: number): void {
    const row = this.rows++;
    if (row === this.addresses.length) {
      this.addresses = grown(this.addresses, 0);
      this.fields = grown(this.fields, FIELDS * this.addresses.length);
    }
    const { fields } = this;
    this.addresses[row] = address;
    fields[FIELDS * row] = file;
    fields[FIELDS * row + 1] = line;
    fields[FIELDS * row + 2] = column;
    fields[FIELDS * row + 3] = discriminator;
  }
}
