import type { Libraries } from "../base/libraries.js";
import { once } from "../base/maps.js";
import { type AddressRange, RangeMap } from "../base/range-map.js";
import { Code } from "./code.js";
import { type DebugCompanions, DebugInfo } from "./dwarf/debug-info.js";
import { hasDebugInfo } from "./dwarf/sections.js";
import type { ElfFile, ElfSegment } from "./elf.js";
import { type ElfSymbol, STB_GLOBAL, STB_LOCAL, STT_NOTYPE, symbolsIn } from "./elf-symbols.js";
import { instructionSetOf } from "./instructions.js";
import { stubsIn } from "./stubs.js";

export interface NamedRange extends AddressRange {
  symbol: { name: string };
}

/** A linked ELF program or library, with its debug information wherever that is kept. Parts are read on first use. */
export class Program {
  readonly buildId: string | undefined;
  readonly segments: ElfSegment[];
  readonly symbols: () => ElfSymbol[];
  readonly debugInfo: () => DebugInfo | undefined;
  /** Undefined for a processor whose instructions are not known. */
  readonly code: () => Code | undefined;
  readonly functions: () => RangeMap<NamedRange>;

  constructor(
    readonly path: string,
    readonly elf: ElfFile,
    /** The program itself, unless its debug information was moved to another file. */
    readonly debugFile: ElfFile,
    libraries: Libraries,
    companions: DebugCompanions,
  ) {
    this.buildId = elf.buildId();
    this.segments = elf.segments();
    const owner = elf.section(".symtab") || !debugFile.section(".symtab") ? elf : debugFile;
    this.symbols = once(() => symbolsIn(owner, owner.section(".symtab") ? ".symtab" : ".dynsym"));
    this.debugInfo = once(() =>
      hasDebugInfo(debugFile) ? new DebugInfo(debugFile, libraries, companions) : undefined,
    );
    this.code = once(() => {
      const set = instructionSetOf(elf.architecture, libraries);
      return set && new Code(elf, this.symbols(), set);
    });
    this.functions = once(() => new RangeMap([...stubsIn(elf), ...functionRanges(owner, this.symbols())]));
  }

  /** Whether an address is in its code. */
  holds(address: number): boolean {
    for (const { isCode, address: start, size } of this.segments)
      if (isCode && address >= start && address < start + size) return true;
    return false;
  }

  /** What to add to an offset in the file to get its address, for the code in a stretch of the file. */
  shiftWithin(start: number, size: number): number | undefined {
    const touched = this.segments.filter(
      (segment) => segment.offset < start + size && start < segment.offset + segment.size,
    );
    const segment = touched.find(({ isCode }) => isCode) ?? touched[0];
    return segment && segment.address - segment.offset;
  }
}

/** A symbol without a size reaches to the next. Among aliases the best name comes last, which makes it win. */
function functionRanges(elf: ElfFile, symbols: ElfSymbol[]): NamedRange[] {
  // On 32-bit Arm the lowest bit of a function's address says which instructions it has.
  const startOf = ({ address }: ElfSymbol): number => (elf.architecture === "arm" ? address - (address % 2) : address);
  const isLabel = (symbol: ElfSymbol): boolean => symbol.type === STT_NOTYPE && !/^(\$|\.L|$)/.test(symbol.name);
  const named = symbols
    .filter((symbol) => elf.sections[symbol.section]?.isCode && (symbol.isFunction || isLabel(symbol)))
    .sort((left, right) => startOf(left) - startOf(right) || rankOf(left) - rankOf(right));
  const sized: NamedRange[] = [];
  const unsized: NamedRange[] = [];
  named.forEach((symbol, index) => {
    const start = startOf(symbol);
    const { address, size } = elf.sections[symbol.section];
    const next = named[index + 1];
    if (symbol.size > 0) sized.push({ start, end: Math.min(start + symbol.size, address + size), symbol });
    else
      unsized.push({ start, end: Math.min(next ? startOf(next) : Number.POSITIVE_INFINITY, address + size), symbol });
  });
  return [...unsized, ...sized];
}

/** As perf prefers them: not weak, then global, then with fewer underscores in front, then longer. */
function rankOf({ binding, name }: ElfSymbol): number {
  const strength = binding === STB_GLOBAL ? 2 : binding === STB_LOCAL ? 1 : 0;
  return (strength * 2 ** 10 - name.search(/[^_]|$/)) * 2 ** 20 + name.length;
}
