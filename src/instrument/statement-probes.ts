// Follows control through a function's statements, and keeps `probing.flow` at the count of each point.

import { truthOf } from "../c/expression-maker.js";
import {
  type Block,
  CALLS,
  type Declaration,
  type Expression,
  type If,
  type Labelled,
  type Loop,
  type Simple,
  type Statement,
  type Switch,
} from "../c/syntax.js";
import { Count, difference, type Flow, joined, sum, ZERO } from "./counts.js";
import type { Ways } from "./decision-probes.js";
import { ExpressionProbes } from "./expression-probes.js";
import { leaves } from "./likelihood.js";
import { commonLine, LinePoints, NO_LINE, type Position } from "./line-points.js";
import { passProbes } from "./loop-passes.js";
import { governedParts } from "./pragmas.js";
import type { Probing } from "./probing.js";
import type { RaceProbes } from "./race-probes.js";
import { StatementSites } from "./statement-sites.js";
import { storesThroughPointer, touchesDevice } from "./stops.js";
import { Temporaries } from "./temporaries.js";

const NOWHERE: Position = { flow: ZERO, line: NO_LINE };

export class StatementProbes {
  readonly lines: LinePoints;
  private readonly sites: StatementSites;
  private readonly expressions: ExpressionProbes;
  private breaks = NOWHERE;
  private continues = NOWHERE;
  private switch: { statement: Switch; start: Position; ways: Count[] } | undefined;
  /** By label: the jumps to it that have been seen. */
  private readonly jumps = new Map<string, Count[]>();

  constructor(
    private readonly probing: Probing,
    private readonly races: RaceProbes | undefined,
  ) {
    this.lines = new LinePoints(probing);
    this.sites = new StatementSites(probing);
    this.expressions = new ExpressionProbes(probing, (block) => this.block(block, true));
  }

  block(block: Block, hasValue = false): void {
    const walk = (): void => {
      for (const item of block.items) this.statement(item);
    };
    this.sites.block(block, hasValue, () => this.scoped(walk, block === this.probing.definition.body));
    if (block.items.some((item) => item.kind === "declaration" && item.hasCleanup)) this.lose();
  }

  private get position(): Position {
    return { flow: this.probing.flow, line: this.lines.current };
  }

  private set position({ flow, line }: Position) {
    [this.probing.flow, this.lines.current] = [flow, line];
  }

  /** Control may not get past here, or may arrive by a way that is not counted. */
  private lose(): void {
    if (this.probing.flow !== ZERO) this.probing.flow = undefined;
  }

  private scoped(walk: () => void, isOutermost = false): void {
    if (this.expressions.variables) this.expressions.variables.scoped(walk, isOutermost);
    else walk();
  }

  private statement(statement: Statement): void {
    const { target, pragmas } = this.probing.unit;
    const directive = target.has("_OPENMP") || target.has("_OPENACC") ? pragmas.parallelAt(statement.first) : undefined;
    if (directive === undefined) this.sequential(statement);
    else this.parallel(statement, directive);
  }

  private sequential(statement: Statement): void {
    if ("hasSideEntry" in statement) this.scoped(() => this.loop(statement));
    else if ("name" in statement) {
      if (statement.kind === "goto") this.goto(statement);
      else if (statement.kind === "label") this.label(statement);
      else this.case(statement);
    } else if (statement.kind === "block") this.block(statement);
    else if (statement.kind === "if") this.if(statement);
    else if (statement.kind === "switch") this.switchOn(statement);
    else if (statement.kind !== "declaration") this.simple(statement);
    else {
      if (statement.variables.some(({ initializer }) => initializer) || statement.effects & CALLS)
        this.reach(statement);
      this.declaration(statement);
    }
  }

  private reach(statement: Statement): Count {
    const count = this.sites.countAt(statement);
    this.lines.reach(statement.first, count);
    return count;
  }

  private evaluate(expression: Expression, isCopied = false): void {
    const { expressions, probing } = this;
    const isReached = probing.flow !== ZERO;
    // If it crashes, what came before it must still be counted.
    if (probing.flow && storesThroughPointer(expression)) probing.flow.isPinned = true;
    expressions.full(expression, () => (isCopied ? expressions.copied(expression) : expressions.value(expression)));
    if (!isReached) probing.flow = ZERO;
  }

  private decide(condition: Expression, token: number, bias?: boolean): Ways {
    return this.expressions.full(condition, () => this.expressions.decisions.branch(condition, token, bias));
  }

  private simple(statement: Simple): void {
    const { probing, races } = this;
    const { kind, value, first, last } = statement;
    // A jump takes its place, which `case` adds.
    if (kind === "fallthrough") probing.edits.erase({ first, last: last - 1 });
    else if (kind === "expression" && value) {
      if (value.effects === 0) return;
      this.reach(statement);
      const fence = touchesDevice(value) ? probing.unit.code.fence : "";
      if (fence) this.sites.before(first, fence);
      this.evaluate(value);
      if (fence && !this.sites.isValue(statement)) this.sites.after(last, fence);
    } else if (kind === "sealed") {
      this.reach(statement);
      if (races && value && probing.unit.words[first] !== "goto") this.sites.before(first, races.leave);
      this.position = value ? NOWHERE : { flow: probing.flow === ZERO ? ZERO : undefined, line: this.lines.current };
    } else if (kind === "return") {
      this.reach(statement);
      const walk = (): void => value && this.evaluate(value, true);
      if (races) races.return(statement, walk);
      else walk();
      this.position = NOWHERE;
    } else if (kind !== "empty") {
      // A `break` after a `return` is habit, and no test could reach it.
      if (probing.flow !== ZERO) this.reach(statement);
      if (kind === "break") this.breaks = merged(this.breaks, this.position);
      else this.continues = merged(this.continues, this.position);
      this.position = NOWHERE;
    }
  }

  private declaration({ variables, effects, first }: Declaration): void {
    if (this.probing.unit.stops.has(effects)) this.lose();
    for (const { declared, initializer } of variables) {
      const initialise = (): boolean => {
        if (initializer) this.evaluate(initializer, true);
        return initializer !== undefined && initializer.declared !== declared;
      };
      if (this.expressions.variables) this.expressions.variables.declare(declared, first, initialise);
      else initialise();
    }
  }

  private if(statement: If): void {
    const { probing, sites } = this;
    const { condition, whenTrue, whenFalse, first } = statement;
    const entry = this.reach(statement);
    const bias = leaves(whenTrue) === leaves(whenFalse) ? undefined : leaves(whenFalse);
    const ways = this.decide(condition, first, bias);
    const line = this.lines.current;
    let isThrough = !probing.unit.stops.isIn(condition);
    const arm = (body: Statement | undefined, flow: Flow): Position & { spare: Flow } => {
      let spare: Flow;
      this.position = { flow, line };
      if (body)
        sites.body(body, () => {
          this.statement(body);
          spare = probing.flow ?? sites.countAfter(body);
        });
      isThrough &&= flow !== undefined && probing.flow === flow;
      return { ...this.position, spare: spare ?? flow };
    };
    const [one, other] = [arm(whenTrue, ways.whenTrue), arm(whenFalse, ways.whenFalse)];
    // If only one arm lost its count, a probe at its end runs less often than one after the `if`.
    const isWorthSum = [one, other].some(({ flow }) => flow && flow !== ZERO);
    const flow = isThrough ? entry : isWorthSum ? joined(one.spare, other.spare) : joined(one.flow, other.flow);
    this.position = { flow, line: commonLine(one, other) };
  }

  private switchOn(statement: Switch): void {
    const { probing, sites, breaks, switch: outer } = this;
    const { subject, body, first, hasDefault } = statement;
    const isReached = this.reach(statement) !== ZERO;
    this.evaluate(subject);
    const entry = probing.flow;
    const unmatched = hasDefault || !isReached ? ZERO : new Count();
    const ways = [unmatched];
    this.switch = { statement, ways, start: { flow: isReached ? undefined : ZERO, line: this.lines.current } };
    this.breaks = { flow: unmatched, line: this.lines.current };
    if (!hasDefault && !subject.isConstant && probing.wants("branches", first))
      probing.add("branches", first, subject, [[unmatched, ["default"]]]);
    sites.body(body, () => {
      sites.before(body.first, () =>
        unmatched.hasProbe ? ` default:${probing.unit.code.statement(unmatched)}break; ` : "",
      );
      this.position = NOWHERE;
      this.statement(body);
    });
    if (entry?.isOpen && probing.subtracts && probing.wants("branches", first)) entry.become(ways.reduce(sum), ZERO);
    this.position = merged(this.breaks, this.position);
    [this.breaks, this.switch] = [breaks, outer];
  }

  /** Falling into a case is not choosing it, so that way goes round the probe: `goto over; case 1: C++; over:;`. */
  private case(label: Labelled): void {
    const { probing, sites } = this;
    if (!this.switch) return;
    const { statement, start, ways } = this.switch;
    const fallen = sites.countAt(label);
    const chosen = start.flow ?? new Count();
    ways.push(chosen);
    const over = `arcwise_over${label.first}`;
    if (fallen !== ZERO) sites.before(label.first, ` goto ${over}; `);
    sites.after(label.last, () => probing.unit.code.statement(chosen) + (fallen === ZERO ? "" : ` ${over}:; `));
    const isOwn = probing.isOwn(label.first) || probing.isOwn(statement.first);
    if (isOwn && !statement.subject.isConstant && probing.wantsEvenInMacros("branches", label.first)) {
      const range = { first: label.first, last: label.last - 1 };
      probing.add("branches", label.first, range, [[chosen, ["case", probing.unit.origins.quote(range)]]]);
    }
    this.position = merged(this.position, { flow: chosen, line: start.line });
    this.expressions.variables?.forgetAfter(statement.first);
  }

  private goto(jump: Labelled): void {
    const count = this.reach(jump);
    if (!this.jumps.get(jump.name)?.push(count)) this.jumps.set(jump.name, [count]);
    this.position = NOWHERE;
  }

  private label(label: Labelled): void {
    const { probing } = this;
    const seen = this.jumps.get(label.name) ?? [];
    const isAllSeen = seen.length === (probing.definition.jumps.get(label.name) ?? 0);
    this.position = { flow: isAllSeen && probing.flow ? seen.reduce(sum, probing.flow) : undefined, line: NO_LINE };
    this.expressions.variables?.passLabel();
  }

  private loop(loop: Loop): void {
    const { probing, sites, breaks, continues } = this;
    const { kind, condition, body, first, step } = loop;
    const entry = sites.countAt(loop);
    const repeats = condition === undefined || truthOf(condition) !== false;
    const isMeasured = repeats && probing.wants("loops", first) && (!condition?.isConstant || truthOf(condition));
    const passes = isMeasured ? passProbes(probing, loop, entry) : undefined;
    if (passes) sites.before(first, passes.onEntry);
    if (loop.hasSideEntry) {
      this.expressions.variables?.passLabel();
      if (this.switch) this.expressions.variables?.forgetAfter(this.switch.statement.first);
    }
    const isLost = repeats && (entry !== ZERO || loop.hasSideEntry);
    let exit = kind === "do" ? NOWHERE : this.head(loop, entry, isLost);
    if (kind === "do" && isLost) probing.flow = undefined;
    [this.breaks, this.continues] = [NOWHERE, NOWHERE];
    sites.body(body, () => {
      if (passes) sites.before(body.first, passes.onPass);
      // Otherwise the counts of a loop that only a signal ends would stay in registers.
      if (isEndless(loop, probing.unit.words)) sites.before(body.first, probing.unit.code.fence);
      this.statement(body);
    });
    const broken = this.breaks;
    this.position = merged(this.continues, this.position);
    [this.breaks, this.continues] = [breaks, continues];
    if (step) this.evaluate(step);
    if (kind === "do" && condition)
      exit = this.test(condition, first, (count) => this.lines.reach(condition.first, count));
    this.position = merged(exit, broken);
  }

  /** Walks what comes before the body of a `for` or `while`. Returns the way out. */
  private head({ start, condition, first }: Loop, entry: Count, isLost: boolean): Position {
    const { probing, lines } = this;
    const countsTests = condition?.isConstant === false && probing.wants("lines", first);
    const starters =
      start?.kind === "declaration"
        ? start.variables.map(({ initializer }) => initializer)
        : [start?.kind === "expression" ? start.value : undefined];
    const mayStop = starters.some((starter) => starter && probing.unit.stops.isIn(starter));
    const countsEntries = !countsTests || mayStop || lines.isCurrent(first);
    if (countsEntries) lines.reach(first, entry);
    if (start?.kind === "declaration") this.declaration(start);
    else if (start?.kind === "expression" && start.value) this.evaluate(start.value);
    if (isLost) probing.flow = undefined;
    if (!condition) return NOWHERE;
    return this.test(
      condition,
      first,
      (tests) => countsTests && lines.add(first, countsEntries ? difference(tests, entry) : tests),
    );
  }

  /** Walks a loop's condition, which is reached `onCount`'s count of times. Returns the way out. */
  private test(condition: Expression, token: number, onCount: (count: Count) => void): Position {
    const { probing } = this;
    let ways: Ways = { whenTrue: ZERO, whenFalse: ZERO };
    if (condition.isConstant) ways = this.decide(condition, token);
    else
      probing.counted(condition, (count) => {
        onCount(count);
        ways = this.decide(condition, token, true);
      });
    probing.flow = ways.whenTrue;
    return { flow: ways.whenFalse, line: this.lines.current };
  }

  /** OpenMP fixes the form of a loop's head, and runs the rest on threads that need their own variables. */
  private parallel(statement: Statement, directive: string): void {
    const { probing, breaks, continues } = this;
    const { temporaries, unit } = probing;
    this.reach(statement);
    this.expressions.variables?.forgetAfter(Number.NEGATIVE_INFINITY);
    for (const part of governedParts(statement, directive)) {
      const own = new Temporaries(unit.code, `p${part.first}_`);
      probing.temporaries = own;
      this.position = { flow: undefined, line: NO_LINE };
      this.sites.governed(
        part,
        () => own.text(),
        () => this.sequential(part),
      );
    }
    [probing.temporaries, this.breaks, this.continues] = [temporaries, breaks, continues];
    this.position = { flow: undefined, line: NO_LINE };
  }
}

function isEndless({ condition, body }: Loop, words: string[]): boolean {
  if (condition && truthOf(condition) !== true) return false;
  return !words.slice(body.first, body.last).some((word) => word === "break" || word === "return" || word === "goto");
}

function merged(one: Position, other: Position): Position {
  return { flow: joined(one.flow, other.flow), line: commonLine(one, other) };
}
