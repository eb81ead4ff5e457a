// The C that counts, and the helper functions that probes call.

import { usageError } from "../base/diagnostics.js";
import type { Target } from "../c/target.js";
import type { Type } from "../c/types.js";
import type { Count } from "./counts.js";
import type { ProbeSettings } from "./settings.js";

export class CounterCode {
  readonly type: Type;
  readonly array: string;
  /** Whether a counter stops at its highest value. Then one cannot be taken from another. */
  readonly saturates: boolean;
  /** The definitions that probes have asked for. */
  readonly helpers: string[] = [];
  /** How much of the array comes before counter 0. */
  readonly offset: number;
  readonly linkage: string;
  /** A statement across which an optimiser moves no count. Empty if none is needed, or none is to be had. */
  readonly fence: string;
  private readonly helperNames = new Map<string, string>();

  /** A `suffix` makes the names external: an `inline` function that is not static may use no static ones. */
  constructor(
    private readonly target: Target,
    private readonly settings: ProbeSettings,
    headerBytes: number,
    private readonly suffix: string,
  ) {
    // Wider ones would need a library that the user does not link.
    const lacksWideAtomics =
      settings.isAtomic && target.number("__SIZEOF_POINTER__") < 8 && target.number("__GCC_ATOMIC_LLONG_LOCK_FREE") < 2;
    const bits = Math.min(settings.counterBits, lacksWideAtomics ? 32 : 64);
    const mayUseLongLong = target.family !== "other" || target.standard > 0;
    const types = ["char", "short", "int", "long", ...(mayUseLongLong ? ["long long"] : [])].map((name) =>
      target.named(`unsigned ${name}`),
    );
    this.type = types.find((type) => type.bits >= bits) ?? target.named("unsigned long");
    this.saturates = this.type.bits < 64;
    this.offset = headerBytes / this.type.size;
    this.array = `arcwise_c${suffix}`;
    this.fence =
      settings.isOptimised && target.isGnu && this.isForThisCompiler
        ? ' __asm__ __volatile__("" : : : "memory"); '
        : "";
    this.linkage = suffix === "" ? "static " : "";
  }

  /** Goes before a declaration that has this type, which the dialect may lack. */
  excuse({ name }: Pick<Type, "name">): string {
    const isNew = name.includes("__int128") || (name.includes("long long") && this.target.standard === 0);
    return isNew && this.target.isGnu ? "__extension__ " : "";
  }

  /** `plus` is C that picks a later counter of a row. */
  counter(first: Count | string, plus = ""): string {
    return `${this.array}[${typeof first === "string" ? first : this.index(first)}${plus && ` + ${plus}`}]`;
  }

  index(count: Count): number {
    return count.ref + this.offset;
  }

  /** An expression that adds 1. */
  bump(first: Count | string, plus = ""): string {
    const counter = this.counter(first, plus);
    const added = this.atomicallyOrNot(counter);
    const bump = this.saturates ? `(void)(${counter} != (${this.type.name})-1 && (${added}, 1))` : added;
    return this.settings.isCrashExact && this.fence ? `__extension__ ({${this.fence}${bump};${this.fence}})` : bump;
  }

  /** Where it can, it has no branch, which the processor would often guess wrongly. */
  bumpIf(condition: string, count: Count): string {
    if (!this.saturates && !this.settings.isAtomic && !(this.settings.isCrashExact && this.fence))
      return `${this.counter(count)} += ${condition}`;
    return `(void)(${condition} && (${this.bump(count)}, 1))`;
  }

  /** An expression that takes 1 away. */
  drop(counter: string): string {
    return this.hasAtomicSwaps ? `__atomic_fetch_sub(&${counter}, 1, 0)` : `--${counter}`;
  }

  /** An expression that sets a counter to 1, and is true for the one thread that did so first. */
  claim(counter: string): string {
    const { target, type, settings } = this;
    if (this.hasAtomicSwaps) return `!__atomic_exchange_n(&${counter}, 1, 5)`;
    if (!settings.isAtomic || target.family !== "tcc") return `(${this.atomicallyOrNot(counter)}, ${counter} == 1)`;
    const body = `${type.name} old = 1; __asm__ __volatile__("xchg %0, (%2)" : "=r"(old) : "0"(old), "r"(c) : "memory"); return !old;`;
    return `${this.helper("claim", () => ({ result: "int", parameters: `${type.name} *c`, body }))}(&${counter})`;
  }

  private atomicallyOrNot(counter: string): string {
    return this.settings.isAtomic ? this.atomically(counter) : `++${counter}`;
  }

  get isForThisCompiler(): boolean {
    return this.settings.reader !== "anyone";
  }

  get hasAtomicSwaps(): boolean {
    return this.settings.isAtomic && this.target.has("__ATOMIC_RELAXED");
  }

  /** Defines a variable at file scope, and gives its name. */
  variable(key: string, type: string, declarator: string): string {
    const name = `arcwise_${key}${this.suffix}`;
    this.helpers.push(`${this.linkage}${type} ${name}${declarator};`);
    return name;
  }

  /** Empty if the count needs no probe. */
  statement(count: Count): string {
    return count.hasProbe ? ` ${this.bump(count)}; ` : "";
  }

  /** Defines a function once for each key, and gives its name. */
  helper(key: string, define: () => { result?: string; parameters: string; body: string }): string {
    let name = this.helperNames.get(key);
    if (name === undefined) {
      const { result = "void", parameters, body } = define();
      name = `arcwise_h${this.helperNames.size}${this.suffix}`;
      this.helperNames.set(key, name);
      const head = `${this.excuse({ name: parameters + body })}${this.linkage}${this.attributes("noinline", "unused")}`;
      this.helpers.push(`${head}${result} ${name}(${parameters}) { ${body} }`);
    }
    return name;
  }

  /** Empty for a compiler that has none, or that is not known. */
  attributes(...names: string[]): string {
    const mayHaveSome = this.target.family !== "other" && (this.isForThisCompiler || this.settings.runtime === "posix");
    return mayHaveSome ? `__attribute__((${names.map((name) => name.replace(/^\w+/, "__$&__")).join(", ")})) ` : "";
  }

  private atomically(counter: string): string {
    const { target, type } = this;
    if (target.has("__ATOMIC_RELAXED")) return `__atomic_fetch_add(&${counter}, 1, 0)`;
    if (target.isGnu) return `__sync_fetch_and_add(&${counter}, 1)`;
    if (target.family === "tcc" && (target.has("__x86_64__") || target.has("__i386__"))) {
      const body = `__asm__ __volatile__("lock; inc${"bw l   q"[type.size - 1]} (%0)" : : "r"(c) : "memory", "cc");`;
      return `${this.helper("atomic", () => ({ parameters: `${type.name} *c`, body }))}(&${counter})`;
    }
    if (target.standard >= 201112 && !target.has("__STDC_NO_ATOMICS__"))
      return `++*(_Atomic ${type.name} *)&${counter}`;
    throw usageError(
      "--atomic needs a compiler with GNU's or C11's atomic operations. Leave it out, or compile as C11.",
    );
  }
}
