import { describe, expect, test } from "vitest";
import { treeLikeOrder } from "../../src/analysis/reordering.ts";
import { diagramOf, isTreeLike } from "../../src/model/formula.ts";
import { completionOf, witnessesOf } from "../../src/model/mcdc.ts";
import { allInputs, leavesOf, randomFormula, shownByDefinition, vectorOf } from "../support/random-decisions.js";
import { seeded } from "../support/random-graphs.js";

function* randomDecisions(variant, count) {
  const below = seeded(7);
  for (let turn = 0; turn < count; turn++) {
    const size = 1 + below(7);
    const formula = randomFormula(below, size, { constants: turn % 3 === 0 });
    const all = [
      ...new Map(
        allInputs(size)
          .map((inputs) => vectorOf(formula, inputs))
          .map((vector) => [vector.values, vector]),
      ).values(),
    ];
    const share = below(4);
    const conditions = diagramOf(formula).map(({ leaf: { value }, onTrue, onFalse, isNegated }) => ({
      isConstant: value !== undefined,
      value,
      isNegated,
      onTrue: Math.max(onTrue, -1),
      onFalse: Math.max(onFalse, -1),
    }));
    yield { formula, all, decision: { variant, conditions, vectors: all.filter(() => below(4) < share) } };
  }
}

describe.each(["masking", "unique-cause"])("%s MC/DC", (variant) => {
  test("agrees with its definition", () => {
    for (const { formula, decision } of randomDecisions(variant, 400))
      expect(witnessesOf(decision).map((own) => own.map((place) => place !== undefined))).toEqual(
        shownByDefinition(formula, decision.vectors, variant),
      );
  });

  test("the suggested vectors can run, are few, and show all that every vector together would", () => {
    for (const { formula, all, decision } of randomDecisions(variant, 400)) {
      const { vectors, hopeless } = completionOf(decision);
      const best = shownByDefinition(formula, all, variant);
      expect(all).toEqual(expect.arrayContaining(vectors));
      expect(shownByDefinition(formula, [...decision.vectors, ...vectors], variant)).toEqual(best);
      expect(hopeless.toSorted()).toEqual(
        leavesOf(formula).flatMap(({ index, value }) => (value === undefined && !best[index][0] ? index : [])),
      );
      expect(vectors.length).toBeLessThanOrEqual(decision.conditions.length + 1);
    }
  });
});

test("a suggested order is equivalent and tree-like, and there is one whenever any order is", () => {
  const orders = ({ kind, leaf, operand, operands }) => {
    if (leaf) return [{ kind, leaf }];
    if (operand) return orders(operand).map((inner) => ({ kind, operand: inner }));
    return orders(operands[0]).flatMap((left) =>
      orders(operands[1]).flatMap((right) =>
        [
          [left, right],
          [right, left],
        ].map((pair) => ({ kind, operands: pair })),
      ),
    );
  };
  const below = seeded(3);
  for (let turn = 0; turn < 400; turn++) {
    const size = 2 + below(6);
    const formula = randomFormula(below, size);
    for (const leaf of leavesOf(formula)) Object.assign(leaf, { text: "a", words: ["a"] });
    const reordered = treeLikeOrder(formula)?.formula;
    expect(reordered !== undefined).toBe(orders(formula).some((order) => isTreeLike(diagramOf(order))));
    if (!reordered) continue;
    const results = (own) => allInputs(size).map((inputs) => vectorOf(own, inputs).result);
    expect([isTreeLike(diagramOf(reordered)), results(reordered)]).toEqual([true, results(formula)]);
  }
});
