// Finds every reference to a program's code, and decides which functions can be moved.
//
// The old code stays whole, with its unwind information, and a block does the same in the old copy as in the new. So a
// reference that is missed leads to slower code, not to wrong code. What has to be ruled out is the rest: bytes that only
// look like instructions, arithmetic on the addresses of labels, and pointers to one function that no longer compare equal.

import { FormatError } from "../../base/cursor.js";
import { RangeMap } from "../../base/range-map.js";
import { FLOW } from "../../binary/instructions.js";
import { R_X86_64, type Relocation } from "../../binary/relocations.js";
import { type EhFrame, readEhFrame } from "../../binary/unwind/eh-frame.js";
import { readExceptionTable } from "../../binary/unwind/exception-table.js";
import { isAbsolute } from "../../binary/unwind/pointers.js";
import type { Obstacle } from "../../report/optimize/result.js";
import { type CodePointer, DataReferences } from "./data-references.js";
import type { Image } from "./image.js";
import { InstructionReader } from "./instructions.js";
import { type Procedure, proceduresOf, type Reference } from "./procedure.js";

const ABSOLUTE_TYPES: number[] = [R_X86_64.wide, R_X86_64.unsigned32, R_X86_64.signed32];

export class Survey {
  readonly procedures: Procedure[];
  readonly pointers: CodePointer[];
  readonly frame: EhFrame | undefined;
  private readonly map: RangeMap<Procedure>;
  /** For each procedure, a 1 at each offset where an instruction starts. */
  private readonly starts = new Map<Procedure, Uint8Array>();

  /** Throws a FormatError if the file is damaged. */
  constructor(readonly image: Image) {
    this.procedures = proceduresOf(image);
    this.map = new RangeMap(this.procedures);
    const data = new DataReferences(image);
    this.pointers = data.pointers;
    const relocations = [...image.relocationsFor(({ isCode }) => isCode)].flatMap(([, own]) => own);
    // Only a program that cannot move has addresses in its instructions.
    const unclaimed = new Set(image.elf.isMovable ? [] : relocations.map(({ address }) => address));
    for (const procedure of this.procedures) this.scan(procedure, data, unclaimed);
    for (const relocation of relocations) this.checkRelocation(relocation, unclaimed);
    for (const procedure of this.procedures)
      for (const reference of procedure.references) this.follow(procedure, reference);
    // Code that is not decoded has tables too, and another table must not run on into those.
    const named = relocations.flatMap(({ type, symbol, addend }) =>
      type === R_X86_64.relative32 ? (image.symbols[symbol]?.address ?? 0) + addend + 4 : [],
    );
    data.findTables(this.procedures, named);
    for (const { tables } of this.procedures)
      for (const { targets } of tables) for (const target of targets) this.enter(target);
    for (const { target } of data.pointers) this.takeAddress(target);
    for (const { target, isFixed } of data.strangers()) this.pin(target, isFixed);
    this.frame = this.readUnwindTables();
    this.searchUnknownCode();
    for (const { family, obstacle } of this.procedures)
      for (const part of obstacle ? family : []) part.obstacle ??= obstacle;
  }

  procedureAt(address: number): Procedure | undefined {
    return this.map.at(address);
  }

  isInstruction(address: number): boolean {
    const procedure = this.procedureAt(address);
    return procedure !== undefined && this.starts.get(procedure)?.[address - procedure.start] === 1;
  }

  readerOf({ start, end }: Procedure): InstructionReader {
    return new InstructionReader(this.image.bytesAt(start, end), start);
  }

  private scan(procedure: Procedure, data: DataReferences, unclaimed: Set<number>): void {
    const reader = this.readerOf(procedure);
    const { parts } = reader;
    const starts = new Uint8Array(procedure.size);
    const ownTargets: number[] = [];
    this.starts.set(procedure, starts);
    const note = (kind: Reference["kind"], field: number, bytes: number, base: number): void => {
      const target = base + reader.valueAt(field, bytes);
      if (this.image.isCode(target) || data.mayBeTable(target))
        procedure.references.push({ kind, instruction: reader.address, field, bytes, base, target });
    };
    for (let address = procedure.start; address < procedure.end; address = reader.next) {
      if (!reader.read(address)) {
        procedure.stays("undecodable");
        return;
      }
      starts[address - procedure.start] = 1;
      if (reader.isOddBranch) procedure.stays("odd-branch");
      if (reader.flow === FLOW.indirectJump) procedure.hasIndirectJump = true;
      if (reader.isDirectTransfer) {
        if (reader.flow !== FLOW.call && procedure.holds(reader.target)) ownTargets.push(reader.target);
        else
          note(reader.flow === FLOW.call ? "call" : "jump", reader.immediateField, parts.immediateBytes, reader.next);
        continue;
      }
      if (parts.displacementBytes === 4 && (parts.isRelativeToItself || unclaimed.delete(reader.displacementField)))
        note(
          reader.takesAddress ? "address" : "memory",
          reader.displacementField,
          4,
          parts.isRelativeToItself ? reader.next : 0,
        );
      if (parts.immediateBytes >= 4 && unclaimed.delete(reader.immediateField))
        note("address", reader.immediateField, parts.immediateBytes, 0);
    }
    if (ownTargets.some((target) => starts[target - procedure.start] === 0)) procedure.stays("undecodable");
  }

  private checkRelocation({ address, type, symbol, addend }: Relocation, unclaimed: Set<number>): void {
    const isStray = ABSOLUTE_TYPES.includes(type) && unclaimed.has(address);
    if (isStray) this.procedureAt(address)?.stays("data-in-code");
    if (isStray || type === R_X86_64.fromGot64 || type === R_X86_64.stubFromGot64)
      this.pin((this.image.symbols[symbol]?.address ?? 0) + addend);
    // This is the distance from one of its own instructions.
    if (type === R_X86_64.toGot64) this.procedureAt(address)?.stays("label-arithmetic");
  }

  private follow(from: Procedure, { kind, target }: Reference): void {
    const to = this.procedureAt(target);
    if (kind === "memory") to?.stays("data-in-code");
    else if (kind === "address") this.takeAddress(target);
    else if (kind === "call" && to && target !== to.start) {
      to.stays("inner-call");
      if (target === from.end) from.stays("inner-call");
    } else this.enter(target);
  }

  private enter(target: number, otherwise: Obstacle = "undecodable"): Procedure | undefined {
    const procedure = this.procedureAt(target);
    if (!procedure || target === procedure.start) return undefined;
    if (this.isInstruction(target)) procedure.entrances.add(target);
    else procedure.stays(otherwise);
    return procedure;
  }

  private takeAddress(target: number): void {
    this.enter(target, "data-in-code")?.labels.add(target);
  }

  /** For a reference that cannot be changed. With `isFixed`, the code itself must stay. */
  private pin(target: number, isFixed = false): void {
    const procedure = this.procedureAt(target);
    if (procedure && (isFixed || target !== procedure.start)) procedure.stays("unknown-reference");
    else if (procedure) procedure.keepsAddress = true;
  }

  private readUnwindTables(): EhFrame | undefined {
    const { image } = this;
    const section = image.elf.section(".eh_frame");
    const frame = section && readEhFrame(image.elf.bytesOf(section), section.address);
    if (image.elf.isMovable && frame?.pointers.some(({ encoding, value }) => value !== 0 && isAbsolute(encoding)))
      throw new FormatError("foreign", "its unwind information has addresses that the loader fills in");
    for (const fde of frame?.fdes ?? []) {
      const [first, last] = [this.procedureAt(fde.start), this.procedureAt(fde.end - 1)];
      const fits =
        first?.start === fde.start &&
        !first.fde &&
        fde.end >= first.end &&
        (last ?? first) === first &&
        fde.cie.isOrdinary;
      if (!fits) for (const procedure of [first, last]) procedure?.stays("unwind-information");
      if (!fits) continue;
      first.fde = fde;
      if (fde.exceptions === 0) continue;
      try {
        first.exceptions = readExceptionTable(image.bytesAt(fde.exceptions), fde.exceptions, fde.start, fde.end);
        const { sites, types, typesEncoding } = first.exceptions;
        for (const { pad } of sites) this.enter(pad);
        if (image.elf.isMovable && types.some(Boolean) && isAbsolute(typesEncoding)) first.stays("unwind-information");
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        first.stays("unwind-information");
      }
    }
    return frame;
  }

  /** Code that is not decoded may take a function's address with no relocation. Any four of its bytes could be that distance. */
  private searchUnknownCode(): void {
    const search = (start: number, end: number): void => {
      const bytes = end - start >= 4 ? this.image.bytesAt(start, end) : Buffer.alloc(0);
      for (let at = 0; at + 4 <= bytes.length; at++) {
        const target = start + at + 4 + bytes.readInt32LE(at);
        if (target !== start + at + 4 && this.procedureAt(target)?.start === target) this.pin(target);
      }
    };
    for (const { address, size, isCode, hasBytes, name } of this.image.elf.sections) {
      if (!isCode || !hasBytes || /^\.i?plt/.test(name)) continue;
      let known = address;
      for (const { start, end, isOpaque, references } of this.procedures) {
        if (start < address || start >= address + size) continue;
        if (isOpaque) for (const { kind, target } of references) if (kind === "address") this.pin(target);
        if (isOpaque) continue;
        search(known, start);
        known = end;
      }
      search(known, address + size);
    }
  }
}
