import { Cursor } from "../../base/cursor.js";
import { entryIn } from "../../base/maps.js";
import type { DebugSections, SectionName } from "./sections.js";

/** The `DW_SECT` codes. In GNU's version 2, 8 is something else. */
const COLUMNS: Record<number, SectionName> = { 1: "info", 3: "abbrev", 6: "str_offsets", 8: "rnglists" };

/**
 * A `.dwp` file joins the sections of many split files, and has an index of each one's share:
 *
 *   version columns units slots  id[slots]  row[slots]  section[columns]  offset[units][columns]  size[units][columns]
 */
export class DwarfPackage {
  private readonly rows = new Map<bigint, number>();
  private readonly columns: (SectionName | undefined)[] = [];
  private readonly offsetsStart: number = 0;
  private readonly tableBytes: number = 0;

  constructor(private readonly sections: DebugSections) {
    const index = sections("cu_index");
    if (index.end === 0) return;
    const isGnu = index.seek(0).u32() === 2;
    const [columns, units, slots] = [index.u32(), index.u32(), index.u32()];
    const ids = Array.from({ length: index.counted(slots, 12) }, () => index.u64());
    for (const id of ids) {
      const row = index.u32();
      if (row !== 0) this.rows.set(id, row - 1);
    }
    this.columns = Array.from({ length: index.counted(columns, 4) }, () => index.u32()).map((code) =>
      isGnu && code === 8 ? undefined : COLUMNS[code],
    );
    this.offsetsStart = index.position;
    this.tableBytes = 4 * columns * units;
  }

  /** The sections of one split unit, as if it had a file of its own. */
  sectionsOf(id: bigint): DebugSections | undefined {
    const row = this.rows.get(id);
    if (row === undefined) return undefined;
    const { sections, columns } = this;
    const shares = new Map<SectionName, Cursor>();
    const shareOf = (name: SectionName): Cursor => {
      const whole = sections(name);
      if (!columns.includes(name)) return whole;
      const cell = this.offsetsStart + 4 * (row * columns.length + columns.indexOf(name));
      const [offset, size] = [cell, cell + this.tableBytes].map((at) => sections("cu_index").seek(at).u32());
      return Cursor.over(whole.bytes.subarray(whole.seek(offset).take(size), offset + size), whole.littleEndian);
    };
    return (name) => entryIn(shares, name, () => shareOf(name));
  }
}
