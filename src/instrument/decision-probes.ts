// A condition's probes go on its two ways out: `a` becomes `(a ? (T++, 1) : (F++, 0))`. That is plain C89, and
// evaluates `a` once. GCC and Clang get `((a || (F++, 0)) && (T++, 1))`, which they turn into the jumps that `a` had,
// and which tcc compiles wrongly.

import { truthOf } from "../c/expression-maker.js";
import { type Expression, withoutGroups } from "../c/syntax.js";
import { Count, difference, type Flow, joined, sum, ZERO } from "./counts.js";
import { isNegation, truthCore } from "./decision-formula.js";
import { isLikely } from "./likelihood.js";
import type { Outcome } from "./map-builder.js";
import { type Actions, McdcProbes } from "./mcdc-probes.js";
import type { Probing } from "./probing.js";

export interface Ways {
  whenTrue: Flow;
  whenFalse: Flow;
}

interface CountedWays {
  whenTrue: Count;
  whenFalse: Count;
}

interface Outlook {
  /** Whether anything is measured of these outcomes, so that they need counts in any case. */
  isMeasured: boolean;
  /** Whether true is the usual result, if the statement suggests either. */
  bias: boolean | undefined;
  mcdc: McdcProbes | undefined;
}

const NO_ACTIONS: Actions = ["", ""];

export class DecisionProbes {
  constructor(
    private readonly probing: Probing,
    private readonly walkValue: (expression: Expression) => void,
  ) {}

  /** The condition of a statement or of `?:`, which `token` stands for. */
  branch(condition: Expression, token: number, bias?: boolean): Ways {
    const { probing } = this;
    const isMeasured = !condition.isConstant && probing.wants("branches", token);
    const isReached = probing.flow !== ZERO;
    const ways = this.decision(condition, token, isMeasured, bias);
    if (isMeasured) probing.add("branches", token, condition, outcomesOf(ways, isReached));
    return ways;
  }

  /** `&&` or `||`, used as a value. */
  logicalValue(expression: Expression): void {
    const entry = this.probing.flow;
    const { whenTrue, whenFalse } = this.decision(expression, expression.token, false, undefined);
    this.probing.flow = entry && !this.probing.unit.stops.isIn(expression) ? entry : joined(whenTrue, whenFalse);
  }

  conditional(expression: Expression): void {
    const { probing } = this;
    const { operands, token } = expression;
    const entry = probing.flow;
    const { conditionals } = probing.unit.settings;
    if (operands.length === 2 && conditionals && !operands[0].isConstant && probing.wants("branches", token))
      this.withoutMiddle(expression);
    else if (operands.length === 2 || !conditionals) {
      operands.forEach((operand, index) => {
        if (index > 0) probing.flow = undefined;
        this.walkValue(operand);
      });
    } else {
      const { whenTrue, whenFalse } = this.branch(operands[0], token);
      probing.flow = whenTrue;
      this.walkValue(operands[1]);
      probing.flow = whenFalse;
      this.walkValue(operands[2]);
    }
    probing.flow = probing.unit.stops.isIn(expression) ? undefined : entry;
  }

  /** In `a ?: b` the value of `a` is still needed, so only `b` can have a probe. */
  private withoutMiddle({ operands: [condition, other], token }: Expression): void {
    const { probing } = this;
    const { edits, unit } = probing;
    // After a comma, a null pointer constant would be a mere number.
    const cast = other.value === 0n && condition.type.kind === "pointer" ? "(void *)" : "";
    probing.counted(condition, (entry) => {
      this.walkValue(condition);
      const [whenFalse] = unit.counts.row(1);
      probing.add(
        "branches",
        token,
        condition,
        outcomesOf({ whenTrue: difference(entry, whenFalse), whenFalse }, false),
      );
      edits.before(other.first, `(${unit.code.bump(whenFalse)}, ${cast}(`);
      probing.flow = whenFalse;
    });
    this.walkValue(other);
    edits.after(other.last, "))");
  }

  private decision(expression: Expression, token: number, hasBranches: boolean, bias: boolean | undefined): Ways {
    const mcdc = McdcProbes.of(this.probing, expression, token);
    const ways = this.condition(expression, { isMeasured: hasBranches || mcdc !== undefined, bias, mcdc });
    mcdc?.finish();
    return ways;
  }

  private condition(expression: Expression, given: Outlook): Ways {
    const { flow, unit } = this.probing;
    const inner = truthCore(expression, unit.words);
    const outlook =
      inner === withoutGroups(expression) ? given : { ...given, bias: isLikely(expression, unit.words, given.bias) };
    if (flow !== ZERO && outlook.mcdc?.has(inner)) return this.leaf(inner, outlook);
    if (inner.isConstant || flow === ZERO) {
      const truth = truthOf(inner);
      if (!inner.isConstant) return this.unreached(inner, outlook);
      if (truth === undefined && flow !== ZERO) return { whenTrue: undefined, whenFalse: undefined };
      return truth ? { whenTrue: flow, whenFalse: ZERO } : { whenTrue: ZERO, whenFalse: flow };
    }
    if (inner.kind === "logical") return this.logical(inner, outlook);
    if (!isNegation(inner, unit.words)) return this.leaf(inner, outlook);
    const ways = this.condition(inner.operands[0], {
      ...outlook,
      bias: outlook.bias === undefined ? undefined : !outlook.bias,
    });
    this.negationMutant(inner, ways);
    return { whenTrue: ways.whenFalse, whenFalse: ways.whenTrue };
  }

  /** Its items are listed all the same. */
  private unreached(expression: Expression, outlook: Outlook): Ways {
    if (expression.kind === "logical") this.logical(expression, outlook);
    else if (isNegation(expression, this.probing.unit.words)) this.condition(expression.operands[0], outlook);
    else this.walkValue(expression);
    return { whenTrue: ZERO, whenFalse: ZERO };
  }

  private logical(expression: Expression, outlook: Outlook): Ways {
    const { probing } = this;
    const { token, operands } = expression;
    const isAnd = probing.unit.words[token] === "&&";
    const measures = probing.wants("conditions", token);
    // One operand's bias is the whole's only if it cannot settle the result the usual way by itself.
    const inner = {
      ...outlook,
      isMeasured: outlook.isMeasured || measures,
      bias: outlook.bias === isAnd ? isAnd : undefined,
    };
    const around = this.openProbes(expression);
    const left = this.operand(operands[0], token, measures, inner);
    probing.flow = isAnd ? left.whenTrue : left.whenFalse;
    const right = this.operand(operands[1], token, measures, { ...inner, bias: outlook.bias });
    this.closeProbes(expression, around);
    const differed = isAnd ? right.whenFalse : right.whenTrue;
    if (differed && !operands.some(({ isConstant }) => isConstant) && probing.wants("mutants", token)) {
      const [one, other] = operands.map((operand) => probing.unit.origins.quote(operand));
      probing.add("mutants", token, expression, [
        [differed, ["operator", isAnd ? "&&" : "||", isAnd ? "||" : "&&", one, other]],
      ]);
    }
    // A constant whose value is not known here leaves its ways uncounted.
    return {
      whenTrue: (isAnd ? right.whenTrue : joined(left.whenTrue, right.whenTrue)) ?? around.whenTrue,
      whenFalse: (isAnd ? joined(left.whenFalse, right.whenFalse) : right.whenFalse) ?? around.whenFalse,
    };
  }

  private operand(operand: Expression, token: number, measures: boolean, outlook: Outlook): Ways {
    const { probing } = this;
    const isReached = probing.flow !== ZERO;
    const ways = this.condition(operand, outlook);
    const { words } = probing.unit;
    let core = truthCore(operand, words);
    while (isNegation(core, words)) core = truthCore(core.operands[0], words);
    if (measures && !operand.isConstant && (core.kind !== "logical" || !probing.isOwn(core.token)))
      probing.add("conditions", token, operand, outcomesOf(ways, isReached));
    return ways;
  }

  private leaf(expression: Expression, outlook: Outlook): Ways {
    const actions = outlook.mcdc?.actionsFor(expression);
    const probes = this.openProbes(expression, actions);
    this.walkValue(expression);
    this.closeProbes(expression, probes, actions);
    const ways = this.cheapest(expression, probes, outlook);
    outlook.mcdc?.noteCounts(expression, ways.whenFalse, ways.whenTrue);
    return ways;
  }

  /** With the count before the test, one of the three can do without its probe. */
  private cheapest(expression: Expression, ways: CountedWays, { isMeasured, bias }: Outlook): CountedWays {
    const { flow, subtracts, unit } = this.probing;
    if (!flow || !subtracts) return ways;
    if (flow.isOpen && isMeasured) flow.become(ways.whenTrue, ways.whenFalse);
    else if (isLikely(expression, unit.words, bias)) return { ...ways, whenTrue: difference(flow, ways.whenFalse) };
    else return { ...ways, whenFalse: difference(flow, ways.whenTrue) };
    return ways;
  }

  private negationMutant(expression: Expression, { whenTrue, whenFalse }: Ways): void {
    const { probing } = this;
    if (!whenTrue || !whenFalse || !probing.wants("mutants", expression.token)) return;
    const quoted = probing.unit.origins.quote(expression);
    probing.add("mutants", expression.token, expression, [[sum(whenTrue, whenFalse), ["unary", "!", "", quoted]]]);
  }

  private openProbes({ first }: Expression, actions: Actions = NO_ACTIONS): CountedWays {
    const ways = { whenTrue: new Count(), whenFalse: new Count() };
    this.probing.edits.before(first, () => {
      const used =
        Number(ways.whenFalse.hasProbe || actions[0] !== "") + Number(ways.whenTrue.hasProbe || actions[1] !== "");
      return used === 0 ? "" : used === 2 && this.usesJumps ? "(((" : "((";
    });
    return ways;
  }

  private closeProbes({ last }: Expression, { whenTrue, whenFalse }: CountedWays, actions: Actions = NO_ACTIONS): void {
    const { code } = this.probing.unit;
    this.probing.edits.after(last, () => {
      const ifFalse = actions[0] + (whenFalse.hasProbe ? `${code.bump(whenFalse)}, ` : "");
      const ifTrue = actions[1] + (whenTrue.hasProbe ? `${code.bump(whenTrue)}, ` : "");
      if (ifFalse === "" && ifTrue === "") return "";
      if (!this.usesJumps) return `) ? (${ifTrue}1) : (${ifFalse}0))`;
      return `)${ifFalse && ` || (${ifFalse}0))`}${ifTrue && ` && (${ifTrue}1))`}`;
    });
  }

  private get usesJumps(): boolean {
    return this.probing.unit.settings.reader === "compiler-proper";
  }
}

/** There are none if a constant, as in `a && 0`, leaves only one way. */
function outcomesOf({ whenTrue, whenFalse }: Ways, isReached: boolean): Outcome[] {
  if (!whenTrue || !whenFalse || (isReached && (whenTrue === ZERO || whenFalse === ZERO))) return [];
  return [
    [whenTrue, ["true"]],
    [whenFalse, ["false"]],
  ];
}
