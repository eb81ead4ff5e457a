import { MAX_COUNT, MAX_LINE } from "../base/limits.js";
import type { CoverageBuilder } from "../model/coverage-builder.js";

/** Where a reader of another tool's report puts what it finds. */
export interface ImportTarget {
  builder: CoverageBuilder;
  /** The number of a source whose name may start from any of `folders`. */
  sourceNamed(name: string, folders: string[]): number;
}

/** Reads one text, which comes in pieces of UTF-8 that end where lines do. */
export interface TextReader {
  readonly findings: Findings;
  push(lines: Buffer): void;
  end(): void;
}

/** What a reader has to say about its text. */
export class Findings {
  /** Who made it, where it says. */
  readonly producers: Set<string> = new Set();
  readonly tests: Set<string> = new Set();
  /** How many sources it names, and how many items it counts in them. */
  sources = 0;
  items = 0;
  /** The first thing that made no sense, and how many did. */
  fault: string | undefined = undefined;
  faults = 0;
  clamped = 0;

  addFault(fault: string): void {
    this.fault ??= fault;
    this.faults++;
  }

  /** Other tools print a negative count as it is, or wrapped round to nearly 2^64. */
  clamp(count: number): number {
    if (count >= 0 && count <= MAX_COUNT) return Math.ceil(count);
    this.clamped++;
    return count < 0 || count >= 2 ** 63 ? 0 : MAX_COUNT;
  }
}

export function isLineNumber(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) <= MAX_LINE;
}

const ONE_SLOT = new Int32Array(1);
const ONE_COUNT = new Float64Array(1);

export function addLine(builder: CoverageBuilder, source: number, line: number, count: number): void {
  ONE_SLOT[0] = builder.slots.of(source, line);
  ONE_COUNT[0] = count;
  builder.addLines(ONE_SLOT, ONE_COUNT, 1);
}
