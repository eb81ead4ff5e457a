import type { ElfSection } from "../../binary/elf.js";
import { R_X86_64, type Relocation, SHF_ALLOC } from "../../binary/relocations.js";
import type { Image } from "./image.js";
import type { JumpTable, Procedure } from "./procedure.js";

/** These are made anew, or only describe code. */
const UNWIND_SECTIONS = /^\.(eh_frame|gcc_except_table|sframe)/;
/** A tracer patches the code that these list. */
const PATCH_LISTS =
  /^(\.note\.stapsdt|__patchable_function_entries|__mcount_loc|xray_|__rseq_|__jump_table|__ex_table)/;

/** Eight bytes of data that hold the address of code. */
export interface CodePointer {
  address: number;
  target: number;
  /** Where the value is in the file: in place, in the loader's relocation, or both. */
  offsets: number[];
}

/** What a program's data says of its code. */
export class DataReferences {
  private readonly byAddress = new Map<number, CodePointer>();
  /** Distances to code, by their addresses. Those of jump tables are taken out as they are found. */
  private readonly distances = new Map<number, Relocation>();
  private readonly others: { target: number; isFixed: boolean }[] = [];

  constructor(private readonly image: Image) {
    const { elf, symbols } = image;
    const isRead = ({ isCode, flags, name }: ElfSection): boolean =>
      PATCH_LISTS.test(name) || (!isCode && (flags & SHF_ALLOC) !== 0 && !UNWIND_SECTIONS.test(name));
    for (const [{ name }, relocations] of image.relocationsFor(isRead)) {
      const isFixed = PATCH_LISTS.test(name);
      for (const relocation of relocations) {
        const { address, type, addend } = relocation;
        const symbol = symbols[relocation.symbol];
        if (!symbol || !elf.sections[symbol.section]?.isCode) continue;
        if (!isFixed && type === R_X86_64.wide) this.addInPlace(address, symbol.address + addend);
        else if (!isFixed && type === R_X86_64.relative32) this.distances.set(address, relocation);
        else this.others.push(...this.targetsOf(relocation, isFixed));
      }
    }
    // The linker makes these itself, so they have no relocations of the first kind.
    for (const { address, size } of [elf.section(".got") ?? [], elf.section(".got.plt") ?? []].flat())
      for (let slot = address; slot + 8 <= address + size; slot += 8) this.addInPlace(slot, image.wordAt(slot));
    for (const { address, type, addend, addendOffset } of image.loaderRelocations())
      if (type === R_X86_64.loadRelative && image.isCode(addend)) {
        const offsets = this.byAddress.get(address)?.offsets ?? [];
        this.byAddress.set(address, { address, target: addend, offsets: [...offsets, addendOffset] });
      }
  }

  get pointers(): CodePointer[] {
    return [...this.byAddress.values()];
  }

  mayBeTable(address: number): boolean {
    return this.distances.has(address) || this.byAddress.has(address);
  }

  /** A table begins where a function refers to it, and goes on while its entries lead into that function's parts. */
  findTables(procedures: Procedure[], otherStarts: number[]): void {
    const starts = new Set(procedures.flatMap(({ references }) => references.map(({ target }) => target)));
    for (const address of otherStarts) if (this.distances.has(address)) starts.add(address);
    const found: JumpTable[] = [];
    for (const { family, references, tables } of procedures) {
      if (!family.some(({ hasIndirectJump }) => hasIndirectJump)) continue;
      for (const address of new Set(
        references.map(({ target }) => target).filter((target) => this.mayBeTable(target)),
      )) {
        const table: JumpTable = { address, isRelative: this.distances.has(address), targets: [] };
        for (let at = address; at === address || !starts.has(at); at += table.isRelative ? 4 : 8) {
          const target = this.entryOf(table, at);
          // A case that cannot happen may be given the function's end.
          if (target === undefined || !family.some(({ start, end }) => target >= start && target <= end)) break;
          table.targets.push(target);
        }
        if (!table.targets.some((target) => family.some(({ start, end }) => target > start && target < end))) continue;
        tables.push(table);
        found.push(table);
      }
    }
    for (const { address, isRelative, targets } of found)
      for (let entry = 0; isRelative && entry < targets.length; entry++) this.distances.delete(address + 4 * entry);
  }

  /** The references that cannot be changed, because their form or their use is not known. */
  strangers(): { target: number; isFixed: boolean }[] {
    return [...this.others, ...[...this.distances.values()].flatMap((relocation) => this.targetsOf(relocation, false))];
  }

  private entryOf({ address, isRelative }: JumpTable, at: number): number | undefined {
    const { image } = this;
    if (!isRelative) return this.byAddress.get(at)?.target;
    return this.distances.has(at) ? address + image.bytes.readInt32LE(image.offsetOf(at, 4)) : undefined;
  }

  /** An addend may also hold the distance from a table's start. */
  private targetsOf({ symbol, addend }: Relocation, isFixed: boolean): { target: number; isFixed: boolean }[] {
    const { address, isFunction } = this.image.symbols[symbol];
    return [{ target: isFunction ? address : address + addend, isFixed }];
  }

  /** A word that the loader fills by a symbol's name follows that symbol, and has nothing in place. */
  private addInPlace(address: number, target: number): void {
    const { image } = this;
    if (image.isCode(target) && image.sectionAt(address) && image.wordAt(address) === target)
      this.byAddress.set(address, { address, target, offsets: [image.offsetOf(address, 8)] });
  }
}
