import type { Origins, Range } from "../c/origins.js";
import type { FunctionDefinition } from "../c/syntax.js";
import type { Target } from "../c/target.js";
import type { Metric, OutcomeMetric } from "../model/metrics.js";
import type { CounterCode } from "./counter-code.js";
import { Count, type CountTable, type Flow } from "./counts.js";
import { Edits } from "./edits.js";
import { FunctionItems, type Outcome } from "./map-builder.js";
import type { Pragmas } from "./pragmas.js";
import type { ProbeSettings } from "./settings.js";
import type { Stops } from "./stops.js";
import { Temporaries } from "./temporaries.js";

/** What all of a unit's functions share. */
export interface Unit {
  settings: ProbeSettings;
  target: Target;
  words: string[];
  fileOf: Int32Array;
  origins: Origins;
  pragmas: Pragmas;
  stops: Stops;
  code: CounterCode;
  counts: CountTable;
}

export const SETJMP: RegExp = /^(_*|__builtin_)(sig)?setjmp$|^(getcontext|vfork)$/;

/** The state of the walk through one function. */
export class Probing {
  readonly edits: Edits = new Edits();
  readonly items: FunctionItems = new FunctionItems();
  temporaries: Temporaries;
  /** How often the point that the walk has reached is passed. */
  flow: Flow;
  /** Whether one count may be taken from another. If a run ends between their probes, that counts one too many. */
  readonly subtracts: boolean;
  /** After `longjmp`, only a volatile variable still has its value. */
  readonly lasting: string;
  private readonly groupsInMacros = new Map<string, number>();

  constructor(
    readonly unit: Unit,
    readonly definition: FunctionDefinition,
    private readonly isChosen: boolean,
  ) {
    const { settings, code } = unit;
    this.temporaries = new Temporaries(code, "t");
    this.subtracts = !settings.isCrashExact && !settings.isAtomic && !code.saturates;
    this.lasting = [...definition.mentions].some((name) => SETJMP.test(name)) ? "volatile " : "";
  }

  /** Whether this metric is wanted of the construct that the token stands for. */
  wants(metric: Metric, token: number): boolean {
    return this.wantsEvenInMacros(metric, token) && this.isOwn(token);
  }

  wantsEvenInMacros(metric: Metric, token: number): boolean {
    const { settings, pragmas } = this.unit;
    return settings.metrics.has(metric) && !pragmas.isPrevented(token) && (this.isChosen || pragmas.isForced(token));
  }

  /** Whether the token counts as the user's. */
  isOwn(token: number): boolean {
    const { settings, origins, pragmas } = this.unit;
    return settings.macros || !origins.isFromMacro(token) || pragmas.isForced(token);
  }

  /** `token` is the one that `wants` was asked about. */
  add(metric: OutcomeMetric, token: number, range: Range, outcomes: Outcome[]): void {
    if (outcomes.length === 0) return;
    const { origins } = this.unit;
    const origin = origins.of(range);
    let inMacro = 0;
    if (origins.isFromMacro(token)) {
      const key = `${metric} ${origins.useOf(token)}`;
      inMacro = (this.groupsInMacros.get(key) ?? 0) + 1;
      this.groupsInMacros.set(key, inMacro);
    }
    this.items.groups.push({ metric, origin, inMacro, outcomes });
  }

  /** The count with which an expression starts. If that is not known, `walk` happens inside a probe for it. */
  counted(range: Range, walk: (count: Count) => void): void {
    if (this.flow) {
      walk(this.flow);
      return;
    }
    const count = new Count();
    this.flow = count;
    this.edits.before(range.first, () => (count.hasProbe ? `(${this.unit.code.bump(count)}, ` : ""));
    walk(count);
    this.edits.after(range.last, () => (count.hasProbe ? ")" : ""));
  }
}
