import { firstAtLeast } from "../base/search.js";
import type { Range } from "../c/origins.js";
import { type Preprocessed, pragmasOf } from "../c/preprocessed.js";

import type { Statement } from "../c/syntax.js";

export const CONTROL_PRAGMA: RegExp = /\bbtool_(un)?(prevent|force)\b/;

/** These must come first in their block. Any other may belong to the statement that follows it. */
const OPENS_BLOCK = /^(STDC|clang fp|float_control)\b/;

/** What a unit's pragmas say about where probes go. */
export class Pragmas {
  readonly hasControls: boolean;
  private readonly byToken: Map<number, string[]>;
  /** The tokens from which each holds and no longer holds, in turn. */
  private readonly changes = { prevent: [] as number[], force: [] as number[] };

  constructor(tokens: Preprocessed) {
    this.byToken = pragmasOf(tokens);
    let hasControls = false;
    for (const [token, pragmas] of this.byToken) {
      for (const pragma of pragmas) {
        const [, ends, name] = CONTROL_PRAGMA.exec(pragma) ?? [];
        if (name !== "prevent" && name !== "force") continue;
        hasControls = true;
        if (this.changes[name].length % 2 === Number(ends !== undefined)) this.changes[name].push(token);
      }
    }
    this.hasControls = hasControls;
  }

  isPrevented(token: number): boolean {
    return this.hasControls && firstAtLeast(this.changes.prevent, token + 1) % 2 === 1;
  }

  isForced(token: number): boolean {
    return this.hasControls && firstAtLeast(this.changes.force, token + 1) % 2 === 1;
  }

  /** Whether probes may be wanted anywhere in a function. */
  allowsAny({ first, last }: Range, isChosen: boolean): boolean {
    const places = [first, ...this.changes.prevent, ...this.changes.force].filter(
      (token) => first <= token && token <= last,
    );
    return places.some((token) => !this.isPrevented(token) && (isChosen || this.isForced(token)));
  }

  /** Whether nothing may come between the token and the pragmas before it. */
  bindsTo(token: number): boolean {
    return (
      this.byToken.get(token)?.some((pragma) => !OPENS_BLOCK.test(pragma) && !CONTROL_PRAGMA.test(pragma)) ?? false
    );
  }

  /** The OpenMP or OpenACC directive that governs the statement at this token. */
  parallelAt(token: number): string | undefined {
    const pragma = this.byToken.get(token)?.findLast((words) => /^(omp|acc)\s/.test(words));
    return pragma && !/^\w+\s+(barrier|flush|taskwait|taskyield|cancel|declare|threadprivate|wait|update)/.test(pragma)
      ? pragma
      : undefined;
  }
}

/** The parts of a statement under an OpenMP or OpenACC directive that may have probes. */
export function governedParts(statement: Statement, directive: string): Statement[] {
  if (/^\w+\s+atomic/.test(directive)) return [];
  if (/\bsections\b/.test(directive)) return statement.kind === "block" ? statement.items : [];
  if (!/\b(for|simd|distribute|loop|taskloop|tile|unroll)\b/.test(directive)) return [statement];
  let inner = statement;
  for (let loops = Number(/\b(?:collapse|ordered)\s*\(\s*(\d+)/.exec(directive)?.[1] ?? 1); loops > 0; loops--) {
    while (inner.kind === "block" && inner.items.length === 1) inner = inner.items[0];
    if (inner.kind === "for") inner = inner.body;
  }
  return [inner];
}
