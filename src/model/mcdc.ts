// What the vectors of a decision show, by either definition, and which vectors would show the rest.
//
// Masking: a vector shows an outcome of a condition if the other outcome could have changed the result, with
// every other condition that was evaluated as it was. In `a && b`, a false `b` masks `a`.
// Unique-cause: two vectors with different results differ in that condition, and in no other that both evaluated.

import type { Condition, Decision, Variant, Vector } from "./decisions.js";
import { FALSE, TRUE } from "./formula.js";

export type Run = Pick<Vector, "values" | "result">;

/** Places among the vectors: one that shows the condition to decide by being true, and one by being false. */
export type Witnesses = [whenTrue: number | undefined, whenFalse: number | undefined];

type Step = [condition: number, value: boolean];

export function witnessesOf(decision: Decision): Witnesses[] {
  const tally = new Tally(new Diagram(decision), decision.variant);
  for (const vector of decision.vectors) tally.add(vector);
  return tally.witnesses;
}

export interface Completion {
  /** With those that ran, they show every condition that can be shown. */
  vectors: Run[];
  /** The conditions that a constant keeps from ever deciding. */
  hopeless: number[];
}

/** Conditions are taken to be independent of one another. */
export function completionOf(decision: Decision): Completion {
  const diagram = new Diagram(decision);
  const tally = new Tally(diagram, decision.variant);
  for (const vector of decision.vectors) tally.add(vector);
  const hopeless: number[] = [];
  const isOpen = (condition: number): boolean =>
    !decision.conditions[condition].isConstant &&
    tally.witnesses[condition].includes(undefined) &&
    !hopeless.includes(condition);
  for (let open = [...decision.conditions.keys()].filter(isOpen); open.length > 0; open = open.filter(isOpen)) {
    // A vector in which a condition is not masked is half of a pair, so that condition costs only one more.
    const half = open.find((condition) => tally.unmaskedIn[condition] !== undefined);
    const run =
      half === undefined
        ? diagram.unmasking(open[0])
        : diagram.partnerOf(tally.runs[tally.unmaskedIn[half] ?? 0], half);
    if (run && !tally.runs.some(({ values }) => values === run.values)) tally.add(run);
    else hopeless.push(half ?? open[0]);
  }
  const added = tally.runs.slice(decision.vectors.length);
  return {
    vectors: decision.variant === "masking" ? withoutSpares(added, decision.vectors, diagram) : added,
    hopeless,
  };
}

/** Under masking, a vector may show several conditions at once, and make an earlier one needless. */
function withoutSpares(added: Run[], ran: Run[], diagram: Diagram): Run[] {
  const outcomesOf = (run: Run): string[] =>
    diagram.unmasked(run).map((condition) => condition + run.values[condition]);
  const shown = new Map<string, number>();
  const count = (outcomes: string[], change: number): void => {
    for (const outcome of outcomes) shown.set(outcome, (shown.get(outcome) ?? 0) + change);
  };
  for (const run of [...ran, ...added]) count(outcomesOf(run), 1);
  return added.filter((run) => {
    const own = outcomesOf(run);
    const isNeeded = own.some((outcome) => shown.get(outcome) === 1);
    if (!isNeeded) count(own, -1);
    return isNeeded;
  });
}

/** Takes vectors one at a time. */
class Tally {
  readonly runs: Run[] = [];
  readonly witnesses: Witnesses[];
  /** By condition: the first vector in which it is not masked. */
  readonly unmaskedIn: (number | undefined)[] = [];
  /** A pair's vectors agree up to their condition. By that start and the condition's value. */
  private readonly halves = new Map<string, number[]>();

  constructor(
    private readonly diagram: Diagram,
    private readonly variant: Variant,
  ) {
    this.witnesses = diagram.conditions.map(() => [undefined, undefined]);
  }

  add(run: Run): void {
    const place = this.runs.push(run) - 1;
    const path = this.diagram.pathOf(run);
    for (const condition of this.diagram.unmasked(run)) {
      const isTrue = run.values[condition] === "T";
      const own = this.witnesses[condition];
      this.unmaskedIn[condition] ??= place;
      if (this.variant === "masking") own[isTrue ? 0 : 1] ??= place;
      if (this.variant === "masking" || own[0] !== undefined) continue;
      const start = path
        .slice(0, path.indexOf(condition))
        .map((earlier) => run.values[earlier])
        .join("");
      const other = this.halves
        .get(start + (isTrue ? "F" : "T"))
        ?.find((half) => arePair(run, this.runs[half], condition));
      if (other !== undefined) this.witnesses[condition] = isTrue ? [place, other] : [other, place];
      else if (!this.halves.get(start + run.values[condition])?.push(place))
        this.halves.set(start + run.values[condition], [place]);
    }
  }
}

function arePair(one: Run, other: Run, condition: number): boolean {
  for (let at = 0; at < one.values.length; at++)
    if (at !== condition && one.values[at] !== "-" && other.values[at] !== "-" && one.values[at] !== other.values[at])
      return false;
  return one.result !== other.result;
}

/** Stored data may go round in a circle, so no walk here visits a condition twice. */
class Diagram {
  readonly conditions: Condition[];
  /** By condition: the values that it can have. */
  private readonly choices: boolean[][];

  constructor({ conditions, vectors }: Decision) {
    this.conditions = conditions;
    this.choices = conditions.map(({ isConstant, value }, condition) => {
      const seen = isConstant ? vectors.find(({ values }) => values[condition] !== "-")?.values[condition] : undefined;
      const known = value ?? (seen && seen === "T");
      return typeof known === "boolean" ? [known] : [true, false];
    });
  }

  pathOf({ values }: Run): number[] {
    const path: number[] = [];
    for (
      let at = 0;
      at >= 0 && values[at] !== "-" && path.length < values.length;
      at = this.next(at, values[at] === "T")
    )
      path.push(at);
    return path;
  }

  unmasked(run: Run): number[] {
    const detours = new Map<number, Step[] | undefined>();
    return this.pathOf(run).filter(
      (condition) =>
        !this.conditions[condition].isConstant &&
        this.detour(run, this.next(condition, run.values[condition] !== "T"), detours),
    );
  }

  /** The same start, the condition's other value, and then the other result. */
  partnerOf(run: Run, condition: number): Run | undefined {
    const path = this.pathOf(run);
    const turn: Step = [condition, run.values[condition] !== "T"];
    const rest = this.detour(run, this.next(...turn), new Map());
    const start = path.slice(0, path.indexOf(condition)).map((earlier): Step => [earlier, run.values[earlier] === "T"]);
    return rest && this.runOf([...start, turn, ...rest]);
  }

  /** A vector in which the condition is not masked, if there is one. */
  unmasking(condition: number): Run | undefined {
    const start = this.search(
      0,
      (at) => at === condition,
      () => true,
      new Map(),
    );
    const rest = this.apart(this.next(condition, true), this.next(condition, false), new Set());
    return start && rest && this.runOf([...start, [condition, true], ...rest]);
  }

  private next(condition: number, value: boolean): number {
    const { onTrue, onFalse, isNegated = false } = this.conditions[condition];
    const target = value ? onTrue : onFalse;
    return target >= 0 ? target : value !== isNegated ? TRUE : FALSE;
  }

  /** A way to the other result that meets none of the conditions that the vector evaluated. */
  private detour(run: Run, from: number, known: Map<number, Step[] | undefined>): Step[] | undefined {
    return this.search(
      from,
      (at) => at === (run.result ? FALSE : TRUE),
      (at) => run.values[at] === "-",
      known,
    );
  }

  private search(
    from: number,
    isGoal: (at: number) => boolean,
    isFree: (at: number) => boolean,
    known: Map<number, Step[] | undefined>,
  ): Step[] | undefined {
    if (isGoal(from)) return [];
    if (from < 0 || !isFree(from) || known.has(from)) return known.get(from);
    known.set(from, undefined);
    for (const value of this.choices[from]) {
      const rest = this.search(this.next(from, value), isGoal, isFree, known);
      if (rest) return known.set(from, [[from, value], ...rest]).get(from);
    }
    return undefined;
  }

  /** The first of two ways that never meet and end differently. The one that is behind moves on. */
  private apart(one: number, other: number, tried: Set<string>): Step[] | undefined {
    if (one === other || tried.has(`${one} ${other}`)) return undefined;
    if (one < 0 && other < 0) return [];
    tried.add(`${one} ${other}`);
    const movesOne =
      other < 0 ||
      (one >= 0 &&
        !this.search(
          other,
          (at) => at === one,
          () => true,
          new Map(),
        ));
    for (const value of this.choices[movesOne ? one : other]) {
      const rest = movesOne
        ? this.apart(this.next(one, value), other, tried)
        : this.apart(one, this.next(other, value), tried);
      if (rest) return movesOne ? [[one, value], ...rest] : rest;
    }
    return undefined;
  }

  private runOf(steps: Step[]): Run {
    const values = this.conditions.map(() => "-");
    for (const [condition, value] of steps) values[condition] = value ? "T" : "F";
    return { values: values.join(""), result: this.next(...steps[steps.length - 1]) === TRUE };
  }
}
