// Weak mutation of a variable's use: could it have been 0, or another variable? Reading one that has no
// value is undefined, so the others are only parameters and variables whose initialiser has surely run.

import { textOfBytes } from "../c/preprocessed.js";
import { type Declared, type Expression, WRITES, withoutGroups } from "../c/syntax.js";
import { areCompatible, isArithmetic, type Type, VOLATILE } from "../c/types.js";
import type { Outcome } from "./map-builder.js";
import { isObjectPointer } from "./operands.js";
import type { Probing } from "./probing.js";

const MOST_REPLACEMENTS = 3;

interface Visible {
  declared: Declared;
  /** Where it was declared; -1 for a parameter. */
  token: number;
  hasValue: boolean;
}

export class OperandMutants {
  /** In the order of their declarations. */
  private readonly visible: Visible[];
  private readonly written = new Set<Declared | undefined>();
  private readonly firstJump: number;
  private outermost = Number.POSITIVE_INFINITY;

  constructor(private readonly probing: Probing) {
    const { parameters, first, last } = probing.definition;
    this.visible = parameters.map((declared) => ({ declared, token: -1, hasValue: true }));
    const jump = probing.unit.words.slice(first, last).indexOf("goto");
    this.firstJump = jump < 0 ? last : first + jump;
  }

  /** Runs `walk` in a scope of its own. */
  scoped(walk: () => void, isOutermost = false): void {
    const { length } = this.visible;
    const { outermost } = this;
    if (!isOutermost) this.outermost = Math.min(outermost, length);
    walk();
    [this.visible.length, this.outermost] = [length, outermost];
  }

  /** `initialise` returns whether it gave the variable a value. */
  declare(declared: Declared, token: number, initialise: () => boolean): void {
    const entry = { declared, token, hasValue: false };
    this.visible.push(entry);
    entry.hasValue = initialise();
  }

  /** A `goto` may have passed over any initialiser but those at the very start. */
  passLabel(): void {
    this.visible.forEach((entry, index) => {
      if (entry.token > this.firstJump || index >= this.outermost) entry.hasValue = false;
    });
  }

  /** For a jump that comes from this token. */
  forgetAfter(token: number): void {
    for (const entry of this.visible) if (entry.token > token) entry.hasValue = false;
  }

  /** To read a variable while another part of the expression changes it would be undefined too. */
  startExpression(expression: Expression): void {
    this.written.clear();
    const pending = expression.kind === "assignment" ? [...expression.operands] : [expression];
    for (let part = pending.pop(); part; part = pending.pop()) {
      if (!(part.effects & WRITES)) continue;
      if (part.kind === "assignment" || part.kind === "step")
        this.written.add(withoutGroups(part.operands[0]).declared);
      for (const operand of part.operands) pending.push(operand);
    }
  }

  /** Programs do copy variables that have no value yet, and get away with it. A probe might not. */
  isSafeToCopy({ declared }: Expression): boolean {
    return !declared?.isLocal || this.visible.some((entry) => entry.declared === declared && entry.hasValue);
  }

  probe(use: Expression): void {
    const { probing } = this;
    const { declared, type, token } = use;
    if (declared?.kind !== "object" || !isPlain(type) || !probing.wants("mutants", token)) return;
    const { code, counts, target } = probing.unit;
    const others = this.replacements(declared);
    const row = counts.row(others.length + 1);
    const names = [type.kind === "pointer" ? "NULL" : "0", ...others];
    probing.add(
      "mutants",
      token,
      use,
      names.map((name, index): Outcome => [row[index], ["operand", textOfBytes(declared.name), textOfBytes(name)]]),
    );
    const held = type.kind === "pointer" ? "const volatile void *" : target.promoted(type).name;
    const helper = code.helper(`operand ${held} ${others.length}`, () => ({
      parameters: ["long k", ...names.map((_, index) => `${held} v${index}`)].join(", "),
      body: names
        .map((_, index) => `if (v0 != ${index > 0 ? `v${index}` : 0}) ${code.bump("k", String(index))};`)
        .join(" "),
    }));
    probing.edits.before(token, `(${helper}(${[code.index(row[0]), declared.name, ...others].join(", ")}), `);
    probing.edits.after(token, ")");
  }

  /** The nearest of the same type. */
  private replacements(own: Declared): string[] {
    const found: string[] = [];
    const hidden = new Set<string>();
    for (let index = this.visible.length - 1; index >= 0 && found.length < MOST_REPLACEMENTS; index--) {
      const { declared, hasValue } = this.visible[index];
      const { name, type } = declared;
      if (
        hasValue &&
        name !== own.name &&
        !hidden.has(name) &&
        !this.written.has(declared) &&
        isPlain(type) &&
        areCompatible(type, own.type)
      )
        found.push(name);
      hidden.add(name);
    }
    return found;
  }
}

function isPlain(type: Type): boolean {
  return (isArithmetic(type) || isObjectPointer(type)) && !(type.qualifiers & VOLATILE);
}
