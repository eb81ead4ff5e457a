// New segments need new entries in the table of segments, which has no room to spare. strip, and kernels before 5.18, want
// that table where it is. So the small sections behind it make way, as far as only a segment or the dynamic section refers
// to them. Where that is not enough, the table itself moves, and the file is padded so that its offset matches its address.

import { BinaryWriter } from "../../base/binary-writer.js";
import { Cursor } from "../../base/cursor.js";
import { dynamicEntriesOf, SHF_ALLOC } from "../../binary/relocations.js";
import type { Image } from "../survey/image.js";
import { writeField } from "./assembly.js";

export const PAGE_BYTES = 0x1000;
export const SEGMENT_FLAGS = { code: 5, constants: 4, variables: 6 } as const;

const PT = { load: 1, note: 4, table: 6, property: 0x6474e553, unwindHeader: 0x6474e550 } as const;
const ENTRY_BYTES = 56;
const HEADER = { tableOffset: 32, entries: 56 } as const;
const MAKES_WAY = /^\.(interp|note\..*|(gnu\.)?hash|dynsym|dynstr|gnu\.version(_[dr])?)$/;
/** DT_HASH, DT_STRTAB, DT_SYMTAB, DT_GNU_HASH, DT_VERSYM, DT_VERDEF and DT_VERNEED. */
const TAGS_OF_THOSE = [4, 5, 6, 0x6ffffef5, 0x6ffffff0, 0x6ffffffc, 0x6ffffffe];

interface Segment {
  type: number;
  flags: number;
  offset: number;
  address: number;
  physicalAddress: number;
  fileBytes: number;
  memoryBytes: number;
  alignment: number;
}

export interface NewSegment {
  flags: number;
  address: number;
  fileBytes: number;
  memoryBytes: number;
}

export function alignUp(value: number, boundary: number): number {
  return Math.ceil(value / boundary) * boundary;
}

export class SegmentTable {
  /** Where the new segments begin, and what to take from an address in them to get its offset in the file. */
  readonly firstAddress: number;
  readonly shift: number;
  /** Where what is loaded ends in the old file. */
  readonly loadedEnd: number;
  /** How much of the start of the new constants is taken by what has to move. */
  readonly displacedBytes: number;
  private readonly segments: Segment[];
  /** A static program has little behind the table. Then code and constants share a segment, and a note that is listed twice is listed once. */
  private readonly isTight: boolean;
  private readonly tableOffset: number;
  private readonly displaced: { start: number; end: number } | undefined;
  private displacedTo = 0;

  constructor(
    private readonly image: Image,
    newLoads: number,
    hasUnwindHeader: boolean,
  ) {
    const cursor = Cursor.over(image.bytes);
    this.tableOffset = cursor.seek(HEADER.tableOffset).i64();
    const length = cursor.seek(HEADER.entries).u16();
    cursor.seek(this.tableOffset);
    this.segments = Array.from({ length }, () => ({
      type: cursor.u32(),
      flags: cursor.u32(),
      offset: cursor.i64(),
      address: cursor.i64(),
      physicalAddress: cursor.i64(),
      fileBytes: cursor.i64(),
      memoryBytes: cursor.i64(),
      alignment: cursor.i64(),
    }));
    const loads = this.segments.filter(({ type }) => type === PT.load);
    if (loads.length === 0) throw cursor.damaged("none of it is loaded");
    if (hasUnwindHeader && !this.segments.some(({ type }) => type === PT.unwindHeader))
      this.segments.push({
        ...loads[0],
        type: PT.unwindHeader,
        flags: SEGMENT_FLAGS.constants,
        fileBytes: 0,
        alignment: 4,
      });
    const tableBytes = (this.segments.length + newLoads) * ENTRY_BYTES;
    const roomy = this.sectionsInTheWay(this.tableOffset + tableBytes, loads[0]);
    const property = this.segments.find(({ type }) => type === PT.property);
    const fewer = this.segments.filter(
      ({ type, offset, fileBytes }) =>
        type !== PT.note || offset !== property?.offset || fileBytes !== property.fileBytes,
    );
    this.displaced =
      roomy ?? this.sectionsInTheWay(this.tableOffset + (fewer.length + newLoads - 1) * ENTRY_BYTES, loads[0]);
    this.isTight = this.displaced !== roomy;
    if (this.isTight) this.segments = fewer;
    this.displacedBytes = this.displaced
      ? (this.displaced.start % 64) + this.displaced.end - this.displaced.start
      : tableBytes;
    this.loadedEnd = Math.max(...loads.map(({ offset, fileBytes }) => offset + fileBytes));
    if (this.loadedEnd > image.bytes.length) throw cursor.truncated(this.loadedEnd);
    const firstShift = loads[0].address - loads[0].offset;
    const memoryEnd = Math.max(...loads.map(({ address, memoryBytes }) => address + memoryBytes));
    this.firstAddress = alignUp(Math.max(memoryEnd, this.loadedEnd + firstShift), PAGE_BYTES);
    this.shift = this.displaced ? this.firstAddress - alignUp(this.loadedEnd, PAGE_BYTES) : firstShift;
  }

  /** Says where the new constants begin. */
  placeDisplaced(constants: number): void {
    this.displacedTo = constants + (this.displaced ? this.displaced.start % 64 : 0);
  }

  /** The new address of what is at an offset in the old file, if it makes way. */
  newAddressOf(offset: number): number | undefined {
    const { displaced } = this;
    return displaced && offset >= displaced.start && offset < displaced.end
      ? this.displacedTo + offset - displaced.start
      : undefined;
  }

  /** `file` has all else that is loaded by now. The first two that are added are code and constants. */
  write(file: Buffer, added: NewSegment[], unwindHeader: { address: number; bytes: Buffer } | undefined): void {
    const { displaced, shift, image } = this;
    const at = (address: number): Pick<Segment, "address" | "physicalAddress" | "offset"> => ({
      address,
      physicalAddress: address,
      offset: address - shift,
    });
    const [code, constants, ...rest] = added;
    const bothBytes = constants.address + constants.fileBytes - code.address;
    const joined = this.isTight ? [{ ...code, fileBytes: bothBytes, memoryBytes: bothBytes }, ...rest] : added;
    const loads = joined.map((segment) => ({
      ...segment,
      ...at(segment.address),
      type: PT.load,
      alignment: PAGE_BYTES,
    }));
    const all = this.segments.toSpliced(this.segments.findLastIndex(({ type }) => type === PT.load) + 1, 0, ...loads);
    const table = new BinaryWriter();
    for (const segment of all) {
      const moved = segment.type === PT.load || segment.fileBytes === 0 ? undefined : this.newAddressOf(segment.offset);
      const sized = (bytes: number): Partial<Segment> => ({ fileBytes: bytes, memoryBytes: bytes });
      if (moved !== undefined) Object.assign(segment, at(moved));
      if (segment.type === PT.table)
        Object.assign(segment, sized(all.length * ENTRY_BYTES), displaced ? {} : at(this.displacedTo));
      if (segment.type === PT.unwindHeader && unwindHeader)
        Object.assign(segment, at(unwindHeader.address), sized(unwindHeader.bytes.length));
      const { type, flags, offset, address, physicalAddress, fileBytes, memoryBytes, alignment } = segment;
      table
        .u32(type)
        .u32(flags)
        .u64(offset)
        .u64(address)
        .u64(physicalAddress)
        .u64(fileBytes)
        .u64(memoryBytes)
        .u64(alignment);
    }
    for (const { tag, value, offset } of dynamicEntriesOf(image.elf)) {
      const moved = TAGS_OF_THOSE.includes(tag) ? this.newAddressOf(image.offsetOf(value)) : undefined;
      if (moved !== undefined) writeField(file, offset, 8, moved);
    }
    if (displaced) file.copy(file, this.displacedTo - shift, displaced.start, displaced.end);
    const tableOffset = displaced ? this.tableOffset : this.displacedTo - shift;
    file.set(table.contents(), tableOffset);
    writeField(file, HEADER.tableOffset, 8, tableOffset);
    file.writeUInt16LE(all.length, HEADER.entries);
  }

  private sectionsInTheWay(tableEnd: number, first: Segment): { start: number; end: number } | undefined {
    const sections = this.image.elf.sections
      .filter(({ flags, hasBytes, size }) => flags & SHF_ALLOC && hasBytes && size > 0)
      .sort((left, right) => left.offset - right.offset);
    const start = Math.min(sections[0].offset, tableEnd);
    let end = tableEnd;
    for (const { offset, size, name } of sections) {
      if (offset >= end) break;
      if (!MAKES_WAY.test(name)) return undefined;
      // The notes of one segment move together.
      const around = this.segments.filter((segment) => segment.type !== PT.load && segment.offset === offset);
      end = Math.max(end, offset + size, ...around.map(({ fileBytes }) => offset + fileBytes));
    }
    return first.offset <= this.tableOffset && end <= first.offset + first.fileBytes ? { start, end } : undefined;
  }
}
