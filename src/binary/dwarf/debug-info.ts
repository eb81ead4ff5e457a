import type { Libraries } from "../../base/libraries.js";
import { addTo, entryIn, once } from "../../base/maps.js";
import { type AddressRange, RangeMap } from "../../base/range-map.js";
import type { ElfFile } from "../elf.js";
import { AT } from "./entries.js";
import { LineTable } from "./lines.js";
import { DwarfPackage } from "./package.js";
import { readRanges } from "./ranges.js";
import { type Definition, functionsIn, type Scope, type ScopeRange } from "./scopes.js";
import { type DebugSections, debugSectionsOf } from "./sections.js";
import { type Unit, UnitList } from "./unit.js";

/** The other files that a program's debug information may be spread over. */
export interface DebugCompanions {
  /** The files that may be a unit's `.dwo`, likeliest first. */
  splitFiles(name: string, workingFolder: string): Iterable<ElfFile>;
  package(): ElfFile | undefined;
  supplement(): ElfFile | undefined;
}

/** What an instruction was compiled from. */
export interface SourcePlace {
  /** The innermost. There is none for code written in assembly. */
  scope: Scope | undefined;
  file: string;
  line: number;
  column: number;
  discriminator: number;
}

/** A function on an instruction's inline stack, and the place in it. */
export interface SourceFrame extends Omit<SourcePlace, "scope"> {
  definition: Definition | undefined;
}

interface CodeUnit {
  functions: () => RangeMap<ScopeRange>;
  lines: () => LineTable | undefined;
}

/** A program's DWARF. A unit is decoded when an address first falls in it. */
export class DebugInfo {
  /** The names of split files that were needed, and are absent or of another build. */
  readonly missingSplitFiles: Set<string> = new Set();
  private readonly units: Unit[];
  private readonly codeUnits: CodeUnit[];
  private readonly unitRanges: RangeMap<AddressRange & { unit: CodeUnit }>;
  private readonly lineTables = new Map<Unit, LineTable>();
  private readonly claims: () => Map<number, number>;
  private readonly package: () => DwarfPackage | undefined;

  constructor(
    elf: ElfFile,
    private readonly libraries: Libraries,
    private readonly companions: DebugCompanions,
  ) {
    this.package = once(() => {
      const file = companions.package();
      return file && new DwarfPackage(debugSectionsOf(file, libraries, true));
    });
    const supplement = once(() => {
      const file = companions.supplement();
      return file && new UnitList(debugSectionsOf(file, libraries));
    });
    this.units = new UnitList(debugSectionsOf(elf, libraries), supplement).units.filter((unit) => !unit.holdsTypes);
    const ranges: (AddressRange & { unit: CodeUnit })[] = [];
    this.codeUnits = this.units.map((skeleton) => {
      const unit = {
        functions: once(() => functionsIn(this.wholeUnitOf(skeleton))),
        lines: once(() => this.linesOf(skeleton)),
      };
      const add = (start: number, end: number): void => void ranges.push({ start, end, unit });
      const { root } = skeleton;
      // Before version 4, GCC may give only the part of a unit's code that is in its main section.
      if (skeleton.version >= 4 || root.has(AT.ranges)) readRanges(skeleton, root, add);
      else for (const { start, end } of unit.lines()?.sequences.ranges ?? []) add(start, end);
      return unit;
    });
    this.unitRanges = new RangeMap(ranges.reverse());
    this.claims = once(() => {
      const claims = new Map<number, number>();
      for (const { start } of ranges) addTo(claims, start, 1);
      return claims;
    });
  }

  /** The compilers that made it, with their flags. */
  producers(): string[] {
    const [first] = this.units;
    const units = first?.splitId === undefined ? this.units : [this.wholeUnitOf(first)];
    return [...new Set(units.flatMap((unit) => unit.text(unit.root, AT.producer) ?? []))];
  }

  /** Every unit with all its entries, split files too. */
  wholeUnits(): Unit[] {
    return this.units.map((unit) => this.wholeUnitOf(unit));
  }

  /** The stretch of a function's own code that holds an address. */
  functionAt(address: number): ScopeRange | undefined {
    return this.unitRanges.at(address)?.unit.functions().at(address);
  }

  /** The functions of the unit that holds an address. The list is the same object each time. */
  functionsBeside(address: number): ScopeRange[] {
    return this.unitRanges.at(address)?.unit.functions().ranges ?? [];
  }

  /** How many units claim the code that starts at an address. GNU ld points the copies that it drops at the one it keeps. */
  claimsOn(start: number): number {
    return this.claims().get(start) ?? 1;
  }

  /** Decodes every unit. */
  allFunctions(): ScopeRange[] {
    return this.codeUnits.flatMap((unit) => unit.functions().ranges);
  }

  /** As `allFunctions`, with the inlined copies. */
  allScopes(): ScopeRange[] {
    return this.codeUnits.flatMap((unit) =>
      unit.functions().ranges.flatMap((part) => [part, ...part.scope.inlinedRanges()]),
    );
  }

  placeOf(address: number): SourcePlace | undefined {
    const unit = this.unitRanges.at(address)?.unit;
    const scope = unit?.functions().at(address)?.scope.innermostAt(address);
    const lines = unit?.lines();
    const row = lines?.rowAt(address) ?? -1;
    if (!lines || row < 0) return scope && { scope, file: "", line: 0, column: 0, discriminator: 0 };
    return {
      scope,
      file: lines.fileOf(row),
      line: lines.lineOf(row),
      column: lines.columnOf(row),
      discriminator: lines.discriminatorOf(row),
    };
  }

  /** The function that holds the instruction comes first, and the most deeply inlined last. */
  framesAt(address: number): SourceFrame[] {
    const place = this.placeOf(address);
    if (!place) return [];
    const { scope: innermost, ...position } = place;
    const frames: SourceFrame[] = [{ definition: innermost?.definition, ...position }];
    for (let scope = innermost; scope?.caller; scope = scope.caller)
      frames.push({
        definition: scope.caller.definition,
        file: this.linesOf(scope.unit)?.pathOf(scope.callFile) ?? "",
        line: scope.callLine,
        column: scope.callColumn,
        discriminator: scope.callDiscriminator,
      });
    return frames.reverse();
  }

  fileOf({ file }: Definition): string {
    return (file && this.linesOf(file.unit)?.pathOf(file.number)) ?? "";
  }

  private linesOf(anyUnit: Unit): LineTable | undefined {
    const unit = anyUnit.file.skeleton ?? anyUnit;
    return unit.root.has(AT.stmtList) ? entryIn(this.lineTables, unit, () => new LineTable(unit)) : undefined;
  }

  private wholeUnitOf(skeleton: Unit): Unit {
    const { splitId, root } = skeleton;
    const name = skeleton.text(root, AT.dwoName);
    if (splitId === undefined || name === undefined) return skeleton;
    const unitIn = (sections: DebugSections | undefined): Unit | undefined =>
      sections && new UnitList(sections, undefined, skeleton).units.find((unit) => unit.splitId === splitId);
    const packaged = unitIn(this.package()?.sectionsOf(splitId));
    if (packaged) return packaged;
    for (const file of this.companions.splitFiles(name, skeleton.text(root, AT.compDir) ?? "")) {
      const unit = unitIn(debugSectionsOf(file, this.libraries, true));
      if (unit) return unit;
    }
    this.missingSplitFiles.add(name);
    return skeleton;
  }
}
