import { FormatError } from "../base/cursor.js";
import { MAX_BUFFERED_BYTES } from "../base/limits.js";
import { entryIn } from "../base/maps.js";
import { lastAtMost } from "../base/search.js";
import type { ElfFile, ElfSection } from "./elf.js";
import type { ElfSymbol } from "./elf-symbols.js";
import { FLOW, type Flow, type InstructionSet } from "./instructions.js";

/** The place of everything that is not one of the program's instructions. */
export const OUTSIDE = 0;

const UNSCANNED = 0;
const NO_START = 0x80;
const LENGTH_MASK = 0xf;
const LONGEST_INSTRUCTION = 15;

/**
 * A program's instructions. Each is known by its place, a small positive number that grows with its address.
 * The code from one symbol to the next is decoded when it is first asked about.
 */
export class Code {
  /** The address that place 0 would have. */
  readonly origin: number;
  readonly sections: ElfSection[];
  /** For each place, an instruction's length with its flow in the upper half. */
  private readonly marks: Uint8Array;
  /** The places at which decoding may start. */
  private readonly starts: Float64Array;
  private readonly contents = new Map<ElfSection, Buffer>();

  constructor(
    private readonly elf: ElfFile,
    symbols: ElfSymbol[],
    private readonly set: InstructionSet,
  ) {
    // The stubs that lead to other libraries count as part of those.
    this.sections = elf.sections
      .filter(({ isCode, hasBytes, size, name }) => isCode && hasBytes && size > 0 && !/^\.i?plt/.test(name))
      .sort((left, right) => left.address - right.address);
    const last = this.sections.at(-1);
    this.origin = (this.sections[0]?.address ?? 0) - 1;
    const size = last ? last.address + last.size - this.origin : 1;
    if (size > MAX_BUFFERED_BYTES)
      throw new FormatError("damaged", `its code spans more than the limit of ${MAX_BUFFERED_BYTES} bytes`);
    this.marks = new Uint8Array(size);
    this.marks[OUTSIDE] = NO_START;
    const addresses = [
      ...this.sections.flatMap(({ address, size }) => [address, address + size]),
      ...symbols.filter(({ section }) => elf.sections[section]?.isCode).map(({ address }) => address),
    ];
    this.starts = Float64Array.from(addresses, (address) => address - this.origin).sort();
  }

  /** Places are below this. */
  get size(): number {
    return this.marks.length;
  }

  /** OUTSIDE unless an instruction starts at the address. */
  placeOf(address: number): number {
    const place = address - this.origin;
    return place > 0 && place < this.marks.length && this.markAt(place | 0) !== NO_START ? place | 0 : OUTSIDE;
  }

  holds(address: number): boolean {
    const place = address - this.origin;
    return place > 0 && place < this.marks.length && this.sectionAt(address) !== undefined;
  }

  /** The first instruction at a place or after it, or `size`. */
  from(place: number): number {
    let next = Math.max(place, 1);
    while (next < this.marks.length && this.markAt(next) === NO_START) next++;
    return next;
  }

  /** The instructions from one address up to another, which may lie anywhere. */
  *placesWithin(start: number, end: number): Generator<number> {
    const last = Math.min(end - this.origin, this.size);
    for (let place = this.from(start - this.origin); place < last; place = this.after(place)) yield place;
  }

  after(place: number): number {
    return this.from(place + (this.lengthAt(place) || 1));
  }

  /** The instruction that holds the byte before a place, or OUTSIDE. */
  before(place: number): number {
    for (let at = place - 1; at > 0 && at >= place - LONGEST_INSTRUCTION; at--)
      if (at < this.marks.length && this.markAt(at) !== NO_START) return at;
    return OUTSIDE;
  }

  lengthAt(place: number): number {
    return this.marks[place] & LENGTH_MASK;
  }

  flowAt(place: number): Flow {
    return ((this.marks[place] >> 4) & 7) as Flow;
  }

  isCall(place: number): boolean {
    const flow = this.flowAt(place);
    return flow === FLOW.call || flow === FLOW.indirectCall;
  }

  /** The call that returns to a place, or OUTSIDE. */
  callBefore(place: number): number {
    const call = this.before(place);
    return this.isCall(call) ? call : OUTSIDE;
  }

  /** Where a direct branch, jump or call leads. For any other instruction it is OUTSIDE. */
  targetOf(place: number): number {
    const flow = this.flowAt(place);
    if (flow !== FLOW.branch && flow !== FLOW.jump && flow !== FLOW.call) return OUTSIDE;
    return this.placeOf(this.origin + place + this.set.distanceOf(this.bytesAt(place, place + this.lengthAt(place))));
  }

  /** Whether control can get from one instruction to another without a taken branch. */
  fallsThrough(first: number, last: number): boolean {
    let place = first;
    for (; place < last; place = this.after(place)) {
      const flow = this.flowAt(place);
      if (flow === FLOW.jump || flow >= FLOW.call) return false;
    }
    return place === last;
  }

  textAt(place: number): string {
    return this.set.textOf(this.bytesAt(place, place + this.lengthAt(place)), this.origin + place);
  }

  private markAt(place: number): number {
    if (this.marks[place] === UNSCANNED) this.scanAround(place);
    return this.marks[place];
  }

  private scanAround(place: number): void {
    const { marks, starts } = this;
    const index = lastAtMost(starts, place);
    const [start, end] = [starts[index], starts[index + 1] ?? marks.length];
    marks.fill(NO_START, start, end);
    this.set.scan(this.bytesAt(start, end), (offset, length, flow) => {
      marks[start + offset] = length | (flow << 4);
    });
  }

  private sectionAt(wanted: number): ElfSection | undefined {
    return this.sections.find(({ address, size }) => wanted >= address && wanted < address + size);
  }

  /** Empty between sections. */
  private bytesAt(start: number, end: number): Buffer {
    const first = this.origin + start;
    const section = this.sectionAt(first);
    if (!section) return Buffer.alloc(0);
    const bytes = entryIn(this.contents, section, () => this.elf.bytesOf(section));
    return bytes.subarray(first - section.address, first - section.address + end - start);
  }
}
