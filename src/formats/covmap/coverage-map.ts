import type { ObjectFile, Section } from "../../binary/object-file.js";
import { SymbolNames } from "../instrprof/names.js";
import { damagedMapping, NumberReader } from "./numbers.js";
import { readUnits, type TranslationUnit, unitKey } from "./units.js";

const SECTION_NAMES = {
  units: ["__llvm_covmap", ".lcovmap"],
  functions: ["__llvm_covfun", ".lcovfun"],
  names: ["__llvm_prf_names", ".lprfn"],
  // Under -profile-correlate=binary, the names are not loaded with the program.
  unloadedNames: ["__llvm_covnames", ".lcovn"],
} as const;

/** NameRef DataSize FuncHash FilenamesRef, packed */
const RECORD_HEADER_BYTES = 28;

/** One function's record. `RegionDecoder` reads its mapping. 64-bit values come as two signed halves. */
export interface MappedFunction {
  nameLow: number;
  nameHigh: number;
  hashLow: number;
  hashHigh: number;
  unit: TranslationUnit;
  bytes: Buffer;
  start: number;
  end: number;
  /** Stands in for an inline function or a template that its unit did not use: one region that never runs. */
  isPlaceholder: boolean;
}

export class SharedMappings {
  readonly names: SymbolNames = new SymbolNames();
  readonly units: Map<string, TranslationUnit> = new Map();
}

/** The coverage mapping of one object. Reading it throws a FormatError if it is damaged or too new. */
export class CoverageMap {
  readonly units: Map<string, TranslationUnit>;
  private hasReadNames = false;

  /** A file of debug information keeps the mapping, but not the names that it needs. */
  static isIn(object: ObjectFile): boolean {
    const has = (kind: keyof typeof SECTION_NAMES): boolean => sectionsOf(object, kind).length > 0;
    return has("units") && (has("names") || has("unloadedNames"));
  }

  /** Undefined for an object that was not built for coverage. Objects that are read with one `shared` unpack what they have in common once. */
  static of(object: ObjectFile, shared: SharedMappings): CoverageMap | undefined {
    const units = readSections(object, "units");
    return units.length === 0 ? undefined : new CoverageMap(object, units, shared);
  }

  private constructor(
    private readonly object: ObjectFile,
    sections: Buffer[],
    private readonly shared: SharedMappings,
  ) {
    this.units = new Map(sections.flatMap((section) => [...readUnits(section, object.littleEndian, shared.units)]));
  }

  /** Every record, in the object's order. One name may have several, of which the linker kept one's code. */
  readFunctions(): MappedFunction[] {
    const functions: MappedFunction[] = [];
    for (const section of readSections(this.object, "functions")) this.addFunctions(section, functions);
    return functions;
  }

  /** The name under which the function is counted: a static one's starts with its file's. The object must still be open at the first call. */
  nameOf({ nameLow, nameHigh }: MappedFunction): Uint8Array | undefined {
    if (!this.hasReadNames) this.readNames();
    return this.shared.names.get(nameLow, nameHigh);
  }

  private addFunctions(bytes: Buffer, functions: MappedFunction[]): void {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const { littleEndian } = this.object;
    const low = (at: number): number => view.getInt32(at + (littleEndian ? 0 : 4), littleEndian);
    const high = (at: number): number => view.getInt32(at + (littleEndian ? 4 : 0), littleEndian);
    let unit: TranslationUnit | undefined;
    let unitAt = 0;
    for (let at = 0; at + RECORD_HEADER_BYTES <= bytes.length; at = (at + 7) & ~7) {
      if (low(at) === 0 && high(at) === 0) {
        at += 8;
        continue;
      }
      if (unit === undefined || low(at + 20) !== low(unitAt) || high(at + 20) !== high(unitAt)) {
        unitAt = at + 20;
        unit = this.units.get(unitKey(low(unitAt), high(unitAt)));
        if (unit === undefined) throw damagedMapping("a function refers to files that are not listed");
      }
      const start = at + RECORD_HEADER_BYTES;
      const size = view.getInt32(at + 8, littleEndian);
      if (size < 0 || size > bytes.length - start) throw damagedMapping("a function's record runs past its section");
      const [hashLow, hashHigh, end] = [low(at + 12), high(at + 12), start + size];
      const isPlaceholder = hashLow === 0 && hashHigh === 0 && hasOneIdleRegion(bytes, start, end);
      functions.push({
        nameLow: low(at),
        nameHigh: high(at),
        hashLow,
        hashHigh,
        unit,
        bytes,
        start,
        end,
        isPlaceholder,
      });
      at = end;
    }
  }

  private readNames(): void {
    this.hasReadNames = true;
    for (const kind of ["names", "unloadedNames"] as const)
      for (const section of readSections(this.object, kind)) this.shared.names.addSection(section);
  }
}

function sectionsOf(object: ObjectFile, kind: keyof typeof SECTION_NAMES): Section[] {
  return object.sectionsNamed(SECTION_NAMES[kind][object.format === "coff" ? 1 : 0]).filter(({ size }) => size > 0);
}

function readSections(object: ObjectFile, kind: keyof typeof SECTION_NAMES): Buffer[] {
  const sections = sectionsOf(object, kind);
  if (sections.length === 0) return [];
  // An unlinked object has a section for each function; one read takes them all.
  const start = sections.reduce((least, { offset }) => Math.min(least, offset), Number.POSITIVE_INFINITY);
  const end = sections.reduce((most, { offset, size }) => Math.max(most, offset + size), 0);
  const bytes = object.contents.read(start, end - start);
  return sections.map(({ offset, size }) => bytes.subarray(offset - start, offset - start + size));
}

const numbers = new NumberReader();

// One file, no expressions, one region, and a counter that is the constant zero.
function hasOneIdleRegion(bytes: Uint8Array, start: number, end: number): boolean {
  if (end - start < 9 || end - start > 40) return false;
  numbers.open(bytes, start, end);
  return (
    numbers.next() === 1 &&
    numbers.next() >= 0 &&
    numbers.next() === 0 &&
    numbers.next() === 1 &&
    (numbers.next() & 3) === 0
  );
}
