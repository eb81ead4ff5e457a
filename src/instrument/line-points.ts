// A line's count is how often control came to it from another line, or round a loop on it. That is a sum,
// so the counts of separate runs add up.

import { type Count, type Flow, ZERO } from "./counts.js";
import type { Probing } from "./probing.js";

export const NO_LINE = -1;

/** A point of the walk: how often it is passed, and the line that every way to it has counted last. */
export interface Position {
  flow: Flow;
  line: number;
}

export class LinePoints {
  /** The line that was counted last, with its file. */
  current: number = NO_LINE;
  private readonly countedMacros = new Set<number>();

  constructor(private readonly probing: Probing) {}

  isCurrent(token: number): boolean {
    return this.current === this.keyOf(token);
  }

  /** Control reaches code at this token. Of what a macro's body has, only the first counts. */
  reach(token: number, count: Count): void {
    const { origins } = this.probing.unit;
    if (!this.probing.wantsEvenInMacros("lines", token)) return;
    if (origins.isFromMacro(token)) {
      if (this.countedMacros.has(origins.useOf(token))) return;
      this.countedMacros.add(origins.useOf(token));
    }
    if (!this.isCurrent(token)) this.add(token, count);
  }

  add(token: number, count: Count): void {
    const { fileOf, origins } = this.probing.unit;
    this.probing.items.lines.push({ file: fileOf[token], line: origins.lineOf(token), count });
    this.current = this.keyOf(token);
  }

  private keyOf(token: number): number {
    const { fileOf, origins } = this.probing.unit;
    return fileOf[token] * 2 ** 32 + origins.lineOf(token);
  }
}

export function commonLine(one: Position, other: Position): number {
  return one.flow === ZERO ? other.line : other.flow === ZERO || one.line === other.line ? one.line : NO_LINE;
}
