import { posix } from "node:path";
import { once } from "../../base/maps.js";
import type { Program } from "../../binary/program.js";
import type { AddressSpace, Mapping, Module } from "../../model/address-spaces.js";
import { isSameBuild, type Sample } from "../../model/recording.js";

/** Stands for an address in some other module. It fails every comparison. */
export const ELSEWHERE: number = Number.NaN;
const PAGE_BYTES = 4096;

/** Turns the addresses of running processes into those of one program's file. */
export class Locator {
  /** A module of the program's name that is another build. */
  otherBuild: Module | undefined = undefined;
  /** What to add to an address in each mapping. */
  private readonly shifts = new WeakMap<Mapping, number>();
  private recent: Mapping | undefined = undefined;
  private recentShift = ELSEWHERE;
  private readonly symbolAddresses: () => Map<string, number>;

  constructor(
    readonly program: Program,
    private readonly ignoresBuildId = false,
  ) {
    this.symbolAddresses = once(() => {
      const addresses = new Map<string, number>();
      // A name that two functions have tells nothing.
      for (const { name, address, isDefined } of program.symbols())
        if (isDefined) addresses.set(name, (addresses.get(name) ?? address) === address ? address : ELSEWHERE);
      return addresses;
    });
  }

  /** Whether a module is the program: by its build id, or without one by its file's name. */
  is(module: Module): boolean {
    const { buildId, path } = this.program;
    if (module.buildId && buildId && isSameBuild(module.buildId, buildId)) return true;
    const name = posix.basename(path);
    const hasName = module.anchor === undefined ? posix.basename(module.path) === name : name.startsWith("vmlinux");
    if (!hasName || !module.buildId || this.ignoresBuildId) return hasName;
    this.otherBuild = module;
    return false;
  }

  /** A recording without mappings has the addresses of the file, if the program cannot move. */
  addressIn(space: AddressSpace, address: number): number {
    const mapping = space.find(address);
    if (mapping === undefined) return space.isEmpty ? address : ELSEWHERE;
    if (mapping !== this.recent) {
      this.recent = mapping;
      this.recentShift = this.shifts.get(mapping) ?? this.shiftOf(mapping);
      this.shifts.set(mapping, this.recentShift);
    }
    return address + this.recentShift;
  }

  addressOfFrame(sample: Sample, depth: number): number {
    const { space } = sample;
    const address = sample.frames[depth];
    if (!sample.mayHaveOffsets || space.find(address)) return this.addressIn(space, address);
    const label = sample.labels[depth];
    if (label?.module && !this.is(label.module)) return ELSEWHERE;
    const bySymbol =
      label?.offset === undefined ? ELSEWHERE : (this.symbolAddresses().get(label.symbol) ?? ELSEWHERE) + label.offset;
    if (!Number.isNaN(bySymbol)) return bySymbol;
    if (this.program.holds(address)) return address;
    return sample.hasStack ? address + (this.program.shiftWithin(address, 1) ?? ELSEWHERE) : ELSEWHERE;
  }

  private shiftOf(mapping: Mapping): number {
    const { start, end, offset, module } = mapping;
    if (!this.is(module)) return this.isRenamed(mapping) ? 0 : ELSEWHERE;
    const shift =
      module.anchor === undefined
        ? this.program.shiftWithin(offset, end - start)
        : this.symbolAddresses().get(module.anchor);
    return offset - start + (shift ?? ELSEWHERE);
  }

  /** A program that cannot move is also known by exactly where its code lies. */
  private isRenamed({ start, end, module }: Mapping): boolean {
    const { elf, segments } = this.program;
    const fits = ({ address, size }: { address: number; size: number }): boolean =>
      start === address - (address % PAGE_BYTES) && end === Math.ceil((address + size) / PAGE_BYTES) * PAGE_BYTES;
    return !elf.isMovable && (!module.buildId || this.ignoresBuildId) && segments.some(fits);
  }
}
