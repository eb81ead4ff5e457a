import { entryIn } from "../base/maps.js";
import { compareText } from "../base/text.js";
import { compareUint64, MAX_UINT64 } from "../base/uint64.js";

/** A line, counted from its function's first, or a pseudo probe's number; and a discriminator. */
export type Location = number;

export const LINE_OFFSETS: number = 2 ** 16;

/** The line comes lowest so that most locations are small integers. */
export function locationOf(lineOffset: number, discriminator = 0): Location {
  return discriminator * LINE_OFFSETS + (lineOffset & (LINE_OFFSETS - 1));
}

export function lineOffsetOf(location: Location): number {
  return location % LINE_OFFSETS;
}

export function discriminatorOf(location: Location): number {
  return Math.floor(location / LINE_OFFSETS);
}

export function compareLocations(left: Location, right: Location): number {
  return lineOffsetOf(left) - lineOffsetOf(right) || left - right;
}

export function locationText(location: Location): string {
  return location < LINE_OFFSETS ? String(location) : `${lineOffsetOf(location)}.${discriminatorOf(location)}`;
}

/** What is known about inlining a function at one call. */
export const ATTRIBUTE = { wasInlined: 1, shouldBeInlined: 2, isCopiedToBase: 4 } as const;

export interface Caller {
  name: string;
  location: Location;
}

export interface LineSamples {
  count: bigint;
  /** How often each function was called from here. */
  targets: Map<string, bigint> | undefined;
}

const NOTHING_INLINED = new Map();

export type MergeFault = "overflow" | "checksum";

/** The counts of one function, in one calling context or in all. Counts stop at 2^64 - 1. */
export class FunctionSamples {
  /** Of the body and of all that is inlined. */
  total = 0n;
  /** How often it was entered. */
  head = 0n;
  /** Of its flow graph, if the locations are pseudo probes. */
  checksum = 0n;
  attributes = 0;
  readonly lines: Map<Location, LineSamples> = new Map();
  /** Most have nothing inlined, and share one empty map. */
  inlined: ReadonlyMap<Location, Map<string, FunctionSamples>> = NOTHING_INLINED;

  constructor(
    readonly name: string,
    /** Outermost first. Only the functions of a context-sensitive profile have any. */
    public callers: Caller[] = [],
  ) {}

  lineAt(location: Location): LineSamples {
    let line = this.lines.get(location);
    if (!line) {
      line = { count: 0n, targets: undefined };
      this.lines.set(location, line);
    }
    return line;
  }

  inlinedAt(location: Location, name: string): FunctionSamples {
    return entryIn(this.calleesAt(location), name, () => new FunctionSamples(name));
  }

  calleesAt(location: Location): Map<string, FunctionSamples> {
    if (this.inlined === NOTHING_INLINED) this.inlined = new Map();
    return entryIn(this.inlined as Map<Location, Map<string, FunctionSamples>>, location, () => new Map());
  }

  addCalls(location: Location, target: string, count: bigint): void {
    const line = this.lineAt(location);
    line.targets ??= new Map();
    line.targets.set(target, saturated((line.targets.get(target) ?? 0n) + count));
  }

  orderedLines(): [Location, LineSamples][] {
    return [...this.lines].sort((left, right) => compareLocations(left[0], right[0]));
  }

  orderedInlined(): [Location, FunctionSamples][] {
    const all: [Location, FunctionSamples][] = [];
    for (const [location, callees] of this.inlined) for (const callee of callees.values()) all.push([location, callee]);
    return all.sort((left, right) => compareLocations(left[0], right[0]) || compareText(left[1].name, right[1].name));
  }

  /** Visits itself, and then all that is inlined, at any depth. */
  visit(visitor: (samples: FunctionSamples) => void): void {
    visitor(this);
    for (const callees of this.inlined.values()) for (const callee of callees.values()) callee.visit(visitor);
  }

  /** How often it ran, going by its first line. */
  firstCount(): bigint {
    const [line, call] = [firstLocationIn(this.lines), firstLocationIn(this.inlined)];
    let count = 0n;
    if (line !== undefined && (call === undefined || compareLocations(line, call) < 0)) count = this.lineAt(line).count;
    else if (call !== undefined)
      for (const callee of this.inlined.get(call)?.values() ?? []) count += callee.firstCount();
    return count || BigInt(this.total > 0n);
  }

  /** A function whose checksum differs is left out. Returns the first thing that went wrong. */
  add(other: FunctionSamples, weight = 1n, rename: (name: string) => string = (name) => name): MergeFault | undefined {
    if (this.checksum !== 0n && this.checksum !== other.checksum) return "checksum";
    let fault: MergeFault | undefined;
    const sum = (count: bigint, more: bigint): bigint => {
      const exact = count + (weight === 1n ? more : more * weight);
      if (exact > MAX_UINT64) fault ??= "overflow";
      return saturated(exact);
    };
    this.checksum = other.checksum;
    this.total = sum(this.total, other.total);
    this.head = sum(this.head, other.head);
    for (const [location, { count, targets }] of other.lines) {
      const line = this.lineAt(location);
      if (count > 0n) line.count = sum(line.count, count);
      if (!targets) continue;
      for (const [target, calls] of targets) {
        line.targets ??= new Map();
        line.targets.set(rename(target), sum(line.targets.get(rename(target)) ?? 0n, calls));
      }
    }
    for (const [location, callees] of other.inlined) {
      for (const callee of callees.values()) {
        const name = rename(callee.name);
        const isNew = !this.inlined.get(location)?.has(name);
        const own = this.inlinedAt(location, name);
        if (isNew) own.attributes = callee.attributes;
        const innerFault = own.add(callee, weight, rename);
        fault ??= innerFault;
      }
    }
    return fault;
  }
}

export function saturated(count: bigint): bigint {
  return count > MAX_UINT64 ? MAX_UINT64 : count;
}

/** The most called first. */
export function orderedTargets({ targets }: LineSamples): [string, bigint][] {
  return targets
    ? [...targets].sort((left, right) => compareUint64(right[1], left[1]) || compareText(left[0], right[0]))
    : [];
}

function firstLocationIn(map: ReadonlyMap<Location, unknown>): Location | undefined {
  let first: Location | undefined;
  for (const location of map.keys()) if (first === undefined || compareLocations(location, first) < 0) first = location;
  return first;
}
