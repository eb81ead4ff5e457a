import { FormatError } from "../../base/cursor.js";
import { MAX_FRAMES } from "../../base/limits.js";
import { type AddressRange, RangeMap } from "../../base/range-map.js";
import { type Abbreviation, AT, Entry, TAG } from "./entries.js";
import { readRanges } from "./ranges.js";
import type { EntryPlace, Unit } from "./unit.js";

/** A concrete copy refers to an abstract function, and that to its declaration. More steps are a loop. */
const LONGEST_REFERENCE_CHAIN = 8;
const HAS_CODE = (1 << AT.lowPc) | (1 << AT.ranges);

/** A function as it was written. */
export interface Definition {
  /** The linkage name, if it has one. Empty if it has no name at all. */
  name: string;
  line: number;
  /** The unit whose line table numbers its file, and that number. */
  file: { unit: Unit; number: number } | undefined;
}

export interface ScopeRange extends AddressRange {
  scope: Scope;
}

/** A function's code, or one inlined copy of it. */
export class Scope {
  readonly ranges: ScopeRange[] = [];
  readonly depth: number;
  readonly callFile: number;
  readonly callLine: number;
  readonly callColumn: number;
  readonly callDiscriminator: number;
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
    this.found ??= definitionAt({ unit: this.unit, offset: this.offset });
    return this.found;
  }
}

/** The functions of a unit and the code inlined into them, by address. */
export class UnitScopes {
  readonly innermost: RangeMap<ScopeRange>;
  readonly functions: RangeMap<ScopeRange>;

  constructor(unit: Unit) {
    const ranges: ScopeRange[] = [];
    unit.walk<Scope | undefined>(isScope, (entry, tag, offset, outer) => {
      const isFunction = tag === TAG.subprogram;
      if (!isFunction && !outer) return undefined;
      const scope = new Scope(unit, offset, entry, isFunction ? undefined : outer);
      if (scope.depth >= MAX_FRAMES) throw new FormatError("damaged", `its code is inlined over ${MAX_FRAMES} deep`);
      readRanges(unit, entry, (start, end) => scope.ranges.push({ start, end, scope }));
      for (const range of scope.ranges) ranges.push(range);
      // What is inlined into a function that the linker dropped is gone too, whatever its addresses say.
      return isFunction && scope.ranges.length === 0 ? undefined : scope;
    });
    this.innermost = new RangeMap(ranges);
    this.functions = new RangeMap(ranges.filter(({ scope }) => !scope.caller).reverse());
  }
}

function isScope({ tag, filled }: Abbreviation): boolean {
  return tag === TAG.inlinedSubroutine || (tag === TAG.subprogram && (filled & HAS_CODE) !== 0);
}

const scratch = new Entry();

/** Each fact comes from the nearest entry that has it. */
function definitionAt(first: EntryPlace): Definition {
  let [linkageName, name, line]: [string?, string?, number?] = [];
  let file: Definition["file"];
  let place: EntryPlace | undefined = first;
  for (let step = 0; place && step < LONGEST_REFERENCE_CHAIN; step++) {
    const unit: Unit = place.unit;
    const entry = unit.readAt(place.offset, scratch);
    linkageName ??= unit.text(entry, AT.linkageName);
    if (linkageName === undefined) name ??= unit.text(entry, AT.name);
    if (entry.has(AT.declLine)) line ??= entry.values[AT.declLine];
    if (entry.has(AT.declFile)) file ??= { unit, number: entry.values[AT.declFile] };
    place = unit.referred(entry, AT.abstractOrigin) ?? unit.referred(entry, AT.specification);
  }
  return { name: linkageName ?? name ?? "", line: line ?? 0, file };
}
