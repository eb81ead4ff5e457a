// Records which vectors of a decision ran. Each is a path through its diagram, and there are three ways to tell them apart:
//
// - In a tree-like diagram, the last edge says all, and the counts of the edges are enough. Most are such.
// - Otherwise edges add to a local variable, so that each path ends with a number of its own, which picks a counter.
// - Where the paths are too many for that, edges set bits, and `vector-table.ts` keeps those that ran.

import { truthOf } from "../c/expression-maker.js";
import type { Expression } from "../c/syntax.js";
import { type DiagramNode, diagramOf, FALSE, isTreeLike, TRUE } from "../model/formula.js";
import { type Count, ZERO } from "./counts.js";
import { formulaOf, hasVariable, type Leaf } from "./decision-formula.js";
import type { DecisionItem } from "./map-builder.js";
import type { Probing } from "./probing.js";
import { type Edges, vectorTable } from "./vector-table.js";

const MOST_NUMBERED_PATHS = 256;

/** C to run on the way out of a test, when it is false and when it is true. Each part ends with a comma. */
export type Actions = [onFalse: string, onTrue: string];

interface Path {
  values: string;
  /** The last condition that is tested, and its value. */
  end: [condition: number, value: number];
}

export class McdcProbes {
  private readonly known: (boolean | undefined)[];
  private readonly edges: Edges;
  private readonly first: number;
  private readonly places = new Map<Expression, number>();
  private readonly counts: Count[][] = [];
  private readonly item: DecisionItem;
  private action: ((condition: number, value: number) => string) | undefined;

  /** Undefined if the decision is not measured. `token` stands for its statement or its operator. */
  static of(probing: Probing, decision: Expression, token: number): McdcProbes | undefined {
    const { words } = probing.unit;
    if (!probing.wantsEvenInMacros("mcdc", token) || !hasVariable(decision, words)) return undefined;
    const operators: number[] = [];
    const nodes = diagramOf(formulaOf(decision, token, words, operators));
    const isOwn = probing.isOwn(token) || (nodes.length > 1 && operators.some((operator) => probing.isOwn(operator)));
    return isOwn ? new McdcProbes(probing, decision, nodes) : undefined;
  }

  private constructor(
    private readonly probing: Probing,
    decision: Expression,
    private readonly nodes: DiagramNode<Leaf>[],
  ) {
    this.known = nodes.map(({ leaf }) => truthOf(leaf.written));
    this.edges = nodes.map(({ onFalse, onTrue }) => [this.pastConstants(onFalse), this.pastConstants(onTrue)]);
    this.first = probing.flow === ZERO ? FALSE : this.pastConstants(0);
    const reached = new Set([this.first]);
    nodes.forEach(({ leaf }, condition) => {
      if (!reached.has(condition)) return;
      this.places.set(leaf.tested, condition);
      for (const target of this.edges[condition]) reached.add(target);
    });
    this.item = {
      origin: probing.unit.origins.of(decision),
      conditions: nodes.map((node, condition) => this.described(node, condition)),
      vectors: [],
    };
    probing.items.decisions.push(this.item);
    const live = [...this.places.values()].map((condition) => ({
      onFalse: this.edges[condition][0],
      onTrue: this.edges[condition][1],
    }));
    if (!isTreeLike(live)) this.followPaths();
  }

  /** Whether this test needs probes, even if it is a constant. */
  has(tested: Expression): boolean {
    return this.places.has(tested);
  }

  actionsFor(tested: Expression): Actions | undefined {
    const condition = this.places.get(tested);
    const { action } = this;
    if (condition === undefined || !action) return undefined;
    const flip = Number(this.nodes[condition].leaf.isFlipped);
    return [action(condition, flip), action(condition, 1 - flip)];
  }

  noteCounts(tested: Expression, whenFalse: Count, whenTrue: Count): void {
    const condition = this.places.get(tested);
    if (condition !== undefined)
      this.counts[condition] = this.nodes[condition].leaf.isFlipped ? [whenTrue, whenFalse] : [whenFalse, whenTrue];
  }

  /** Once all its tests have been walked. */
  finish(): void {
    if (!this.action)
      this.item.vectors = this.paths().map(({ values, end: [condition, value] }) => [
        values,
        this.counts[condition]?.[value] ?? ZERO,
      ]);
  }

  private followPaths(): void {
    const { edges, first, probing, item } = this;
    const { code, counts } = probing.unit;
    const pathsFrom: number[] = [];
    const numberOf = (target: number): number => (target < 0 ? 1 : pathsFrom[target]);
    for (let condition = edges.length - 1; condition >= 0; condition--)
      pathsFrom[condition] = numberOf(edges[condition][0]) + numberOf(edges[condition][1]);
    if (pathsFrom[first] > MOST_NUMBERED_PATHS) {
      [item.table, this.action] = vectorTable(probing, edges, first);
      return;
    }
    const row = counts.row(pathsFrom[first]);
    const number = probing.temporaries.borrow({ name: "int" });
    item.vectors = this.paths().map(({ values }, index) => [values, row[index]]);
    this.action = (condition, value) => {
      const added = value === 0 ? 0 : numberOf(edges[condition][0]);
      if (edges[condition][value] < 0) return `${code.bump(row[added], condition === first ? "" : number)}, `;
      return condition === first ? `${number} = ${added}, ` : added > 0 ? `${number} += ${added}, ` : "";
    };
  }

  /** In the order of their numbers: false before true. */
  private paths(): Path[] {
    const { nodes, known } = this;
    const found: Path[] = [];
    const follow = (target: number, start: string, end: Path["end"]): void => {
      if (target < 0) {
        found.push({ values: start.padEnd(nodes.length, "-"), end });
        return;
      }
      for (const value of known[target] === undefined ? [0, 1] : [Number(known[target])]) {
        const values = start.padEnd(target, "-") + "FT"[value];
        follow(
          value ? nodes[target].onTrue : nodes[target].onFalse,
          values,
          known[target] === undefined ? [target, value] : end,
        );
      }
    };
    if (this.first >= 0) follow(0, "", [0, 0]);
    return found;
  }

  private pastConstants(target: number): number {
    let at = target;
    while (at !== TRUE && at !== FALSE && this.known[at] !== undefined)
      at = this.known[at] ? this.nodes[at].onTrue : this.nodes[at].onFalse;
    return at;
  }

  /** One of several in a macro's body has no place of its own in the source, and is spelled out instead. */
  private described(
    { leaf: { written, owner }, onTrue, onFalse, isNegated }: DiagramNode<Leaf>,
    condition: number,
  ): DecisionItem["conditions"][number] {
    const { origins } = this.probing.unit;
    let isInMacro = false;
    for (let token = written.first; token <= written.last && !isInMacro && origins.isFromMacro(owner); token++)
      isInMacro = origins.isFromMacro(token);
    return {
      place: isInMacro ? origins.quoteExpanded(written) : origins.of(written),
      onTrue: Math.max(onTrue, -1),
      onFalse: Math.max(onFalse, -1),
      isNegated,
      isConstant: written.isConstant,
      value: this.known[condition],
    };
  }
}
