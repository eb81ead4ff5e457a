// How often control passes a point, as a counter or as arithmetic on counters.
//
//   f(); if (a) x++; else y++; z++;
//
// `f` may never return, so the `if` needs a new count, P. With T and F for its outcomes, `z++` has P again,
// and of the three either F = P - T or P = T + F needs no probe. So a counter starts as a mere place for a
// probe, and gets one only if, in the end, something that is measured depends on it.

import type { CountRef } from "../formats/probes/probe-map.js";

export class Count {
  /** 0 until it is known to be needed. */
  ref: CountRef = 0;
  /** Whether it has to remain a counter. */
  isPinned = false;

  /** A counter has no parts. */
  constructor(
    public left: Count | undefined = undefined,
    public sign: number = 0,
    public right: Count | undefined = undefined,
  ) {}

  /** Whether it is a counter that could still be given up for a sum. */
  get isOpen(): boolean {
    return this.sign === 0 && !this.isPinned;
  }

  get hasProbe(): boolean {
    return this.ref > 0;
  }

  become(left: Count, right: Count): void {
    [this.left, this.sign, this.right] = [left, 1, right];
  }
}

/** Where no count is known, because what came before may not have come back. */
export type Flow = Count | undefined;

/** That of a point which cannot be reached. */
export const ZERO: Count = new Count();
ZERO.isPinned = true;

export function sum(left: Count, right: Count): Count {
  if (left === ZERO || right === ZERO) return left === ZERO ? right : left;
  if (left.sign < 0 && left.right === right && left.left) return left.left;
  if (right.sign < 0 && right.right === left && right.left) return right.left;
  return new Count(left, 1, right);
}

export function difference(left: Count, right: Count): Count {
  return right === ZERO ? left : new Count(left, -1, right);
}

export function joined(left: Flow, right: Flow): Flow {
  return left && right && sum(left, right);
}

/** Numbers one unit's counters, and lists the counts that are derived from them. */
export class CountTable {
  /** Counter 0 shows the byte order. */
  counters = 1;
  readonly derived: number[] = [];

  /** Counters in a row, for a probe that picks one as it runs. */
  row(length: number): Count[] {
    return Array.from({ length }, () => {
      const count = new Count();
      [count.ref, count.isPinned] = [this.counters++, true];
      return count;
    });
  }

  /** Makes it needed, and all that it depends on. Chains are too long for recursion. */
  need(count: Count): CountRef {
    const isDone = (part: Count): boolean => part.ref !== 0 || part === ZERO;
    for (const pending = isDone(count) ? [] : [count]; pending.length > 0; ) {
      const top = pending[pending.length - 1];
      const { left, right } = top;
      if (isDone(top)) pending.pop();
      else if (!left || !right) top.ref = this.counters++;
      else if (!isDone(left)) pending.push(left);
      else if (!isDone(right)) pending.push(right);
      else top.ref = -this.derived.push(left.ref, top.sign, right.ref) / 3;
    }
    return count.ref;
  }
}
