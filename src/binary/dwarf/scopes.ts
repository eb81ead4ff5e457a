import { FormatError } from "../../base/cursor.js";
import { MAX_FRAMES } from "../../base/limits.js";
import { entryIn } from "../../base/maps.js";
import { type AddressRange, RangeMap } from "../../base/range-map.js";
import { type Abbreviation, AT, Entry, TAG } from "./entries.js";
import { readRanges } from "./ranges.js";
import type { Unit } from "./unit.js";

/** A concrete copy refers to an abstract function, and that to its declaration. More steps are a loop. */
const LONGEST_REFERENCE_CHAIN = 8;
const HAS_CODE = (1 << AT.lowPc) | (1 << AT.ranges);

/** A function as it was written. */
export interface Definition {
  /** The linkage name, if it has one. Empty if it has no name at all. */
  name: string;
  isLinkageName: boolean;
  line: number;
  /** The unit whose line table numbers its file, and that number. */
  file: { unit: Unit; number: number } | undefined;
}

export interface ScopeRange extends AddressRange {
  scope: Scope;
}

/** A function's code, or one inlined copy of it. */
export class Scope {
  readonly depth: number;
  readonly callFile: number;
  readonly callLine: number;
  readonly callColumn: number;
  readonly callDiscriminator: number;
  private inlined: RangeMap<ScopeRange> | undefined = undefined;
  private found: Definition | undefined = undefined;

  constructor(
    readonly unit: Unit,
    private readonly offset: number,
    entry: Entry,
    /** What it is inlined into. */
    readonly caller: Scope | undefined,
  ) {
    this.depth = caller ? caller.depth + 1 : 0;
    this.callFile = entry.number(AT.callFile);
    this.callLine = entry.number(AT.callLine);
    this.callColumn = entry.number(AT.callColumn);
    this.callDiscriminator = entry.number(AT.discriminator);
  }

  get definition(): Definition {
    this.found ??= definitionAt(this.unit, this.offset);
    return this.found;
  }

  /** For a function: the innermost scope at one of its addresses. What is inlined is read when this is first asked. */
  innermostAt(address: number): Scope {
    this.inlined ??= new RangeMap(this.inlinedRanges());
    return this.inlined.at(address)?.scope ?? this;
  }

  inlinedRanges(): ScopeRange[] {
    const { unit } = this;
    const ranges: ScopeRange[] = [];
    const visit = (entry: Entry, tag: number, offset: number, outer: Scope | undefined): Scope | undefined => {
      if (tag === TAG.subprogram || !outer) return offset === this.offset ? this : undefined;
      const scope = new Scope(unit, offset, entry, outer);
      if (scope.depth >= MAX_FRAMES) throw new FormatError("damaged", `its code is inlined over ${MAX_FRAMES} deep`);
      readRanges(unit, entry, (start, end) => ranges.push({ start, end, scope }));
      return scope;
    };
    unit.walk<Scope | undefined>(
      (shape) => shape.tag === TAG.inlinedSubroutine || isFunction(shape),
      visit,
      this.offset,
    );
    return ranges;
  }
}

/** Where several claim an address, the first has it. */
export function functionsIn(unit: Unit): RangeMap<ScopeRange> {
  const ranges: ScopeRange[] = [];
  unit.walk(isFunction, (entry, _, offset) => {
    const scope = new Scope(unit, offset, entry, undefined);
    readRanges(unit, entry, (start, end) => ranges.push({ start, end, scope }));
  });
  return new RangeMap(ranges.reverse());
}

function isFunction({ tag, filled }: Abbreviation): boolean {
  return tag === TAG.subprogram && (filled & HAS_CODE) !== 0;
}

const NAMELESS: Definition = { name: "", isLinkageName: false, line: 0, file: undefined };
const scratch = new Entry();

/** All the inlined copies of a function refer to one entry. */
const known = new WeakMap<Unit, Map<number, Definition>>();

/** Each fact comes from the nearest entry that has it. */
function definitionAt(unit: Unit, offset: number, steps = 0): Definition {
  const entry = unit.readAt(offset, scratch);
  const next = unit.referred(entry, AT.abstractOrigin) ?? unit.referred(entry, AT.specification);
  const linkageName = unit.text(entry, AT.linkageName);
  const name = linkageName ?? unit.text(entry, AT.name);
  const line = entry.has(AT.declLine) ? entry.values[AT.declLine] : undefined;
  const file = entry.has(AT.declFile) ? { unit, number: entry.values[AT.declFile] } : undefined;
  const further =
    next && steps < LONGEST_REFERENCE_CHAIN
      ? entryIn(
          entryIn(known, next.unit, () => new Map()),
          next.offset,
          () => definitionAt(next.unit, next.offset, steps + 1),
        )
      : NAMELESS;
  if (name === undefined && line === undefined && !file) return further;
  return {
    name: linkageName ?? (further.isLinkageName ? further.name : (name ?? further.name)),
    isLinkageName: linkageName !== undefined || further.isLinkageName,
    line: line ?? further.line,
    file: file ?? further.file,
  };
}
