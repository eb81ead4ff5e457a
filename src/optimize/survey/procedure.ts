import { entryIn } from "../../base/maps.js";
import { type ElfSymbol, STT_GNU_IFUNC } from "../../binary/elf-symbols.js";
import type { Fde } from "../../binary/unwind/eh-frame.js";
import type { ExceptionTable } from "../../binary/unwind/exception-table.js";
import type { Obstacle } from "../../report/optimize/result.js";
import type { Image } from "./image.js";

const STT_SECTION = 3;
const SPLIT_PART = /\.(cold(\.\d+)?|eh|__part\.\d+)$/;

/** A field of an instruction that holds the address of code or of a jump table. */
export interface Reference {
  /** `address` only takes the target's address; `memory` reads or writes there. */
  kind: "call" | "jump" | "address" | "memory";
  instruction: number;
  field: number;
  bytes: number;
  /** What the field counts from: the next instruction, or 0. */
  base: number;
  target: number;
}

export interface JumpTable {
  address: number;
  /** Its entries are 32-bit distances from its start, not addresses. */
  isRelative: boolean;
  targets: number[];
}

/** The code of one symbol: a function, or a part that the compiler split from one. */
export class Procedure {
  /** Itself, and the other parts of its function. */
  family: Procedure[] = [this];
  /** Why it must stay where it is. */
  obstacle: Obstacle | undefined = undefined;
  /** Its bytes cannot be trusted to be instructions, so none is changed. */
  isOpaque = false;
  /** A pointer to it may be where we cannot see it, so all pointers to it keep their value. */
  keepsAddress = false;
  /** Apart from its own branches. */
  readonly references: Reference[] = [];
  /** Where control can come in other than by its own branches, apart from its start. */
  readonly entrances: Set<number> = new Set();
  /** Those of them whose addresses are taken. */
  readonly labels: Set<number> = new Set();
  readonly tables: JumpTable[] = [];
  hasIndirectJump = false;
  fde: Fde | undefined = undefined;
  exceptions: ExceptionTable | undefined = undefined;

  constructor(
    readonly name: string,
    readonly start: number,
    public end: number,
    readonly symbols: ElfSymbol[],
  ) {}

  get size(): number {
    return this.end - this.start;
  }

  holds(address: number): boolean {
    return address >= this.start && address < this.end;
  }

  stays(obstacle: Obstacle): void {
    this.obstacle ??= obstacle;
    this.isOpaque ||= obstacle === "undecodable" || obstacle === "data-in-code";
  }
}

/** In the order of their addresses. They do not overlap. */
export function proceduresOf({ symbols, elf, program }: Image): Procedure[] {
  const byAddress = new Map<number, ElfSymbol[]>();
  for (const symbol of symbols) {
    const section = elf.sections[symbol.section];
    const isInside =
      section?.isCode &&
      section.hasBytes &&
      symbol.address >= section.address &&
      symbol.address < section.address + section.size;
    if (isInside && symbol.type !== STT_SECTION && !symbol.name.startsWith(".L"))
      entryIn(byAddress, symbol.address, () => []).push(symbol);
  }
  const addresses = [...byAddress.keys()].sort((left, right) => left - right);
  const procedures: Procedure[] = [];
  addresses.forEach((start, index) => {
    const aliases = (byAddress.get(start) ?? []).filter(({ isFunction }) => isFunction);
    const outer = procedures.at(-1);
    if (outer?.holds(start)) outer.stays(aliases.length > 0 ? "overlapping-symbols" : "data-in-code");
    if (outer?.holds(start) || aliases.length === 0) return;
    const section = elf.sections[aliases[0].section];
    const size = aliases.reduce((most, symbol) => Math.max(most, symbol.size), 0);
    const end = Math.min(
      size > 0 ? start + size : (addresses[index + 1] ?? Number.POSITIVE_INFINITY),
      section.address + section.size,
    );
    const best = program.functions().at(start)?.symbol;
    const procedure = new Procedure(
      (aliases.find((symbol) => symbol === best) ?? aliases[0]).name,
      start,
      end,
      aliases,
    );
    if (!/^\.text(\.|$)/.test(section.name)) procedure.stays("own-section");
    procedure.keepsAddress = aliases.some(({ type }) => type === STT_GNU_IFUNC);
    procedures.push(procedure);
  });
  // Static functions of one name make one family, which only errs on the safe side.
  const families = new Map<string, Procedure[]>();
  for (const { name } of procedures) if (SPLIT_PART.test(name)) families.set(name.replace(SPLIT_PART, ""), []);
  for (const procedure of procedures) {
    const family = procedure.symbols.map(({ name }) => families.get(name.replace(SPLIT_PART, ""))).find(Boolean);
    family?.push(procedure);
    procedure.family = family ?? procedure.family;
  }
  return procedures;
}
