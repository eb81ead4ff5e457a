// A decision as it is written, and the binary decision diagram that short-circuit evaluation makes of it.
//
//   (a && b) || c      a: true → b, false → c      b: true → TRUE, false → c      c: TRUE or FALSE

export type Formula<Leaf> =
  | { kind: "condition"; leaf: Leaf }
  | { kind: "!"; operand: Formula<Leaf> }
  | { kind: "&&" | "||"; operands: Formula<Leaf>[] };

/** Where an edge ends the decision. Any other target is a later condition's place. */
export const FALSE = -1;
export const TRUE = -2;

export interface DiagramNode<Leaf> {
  leaf: Leaf;
  onTrue: number;
  onFalse: number;
  /** Whether it stands under an odd number of `!`. */
  isNegated: boolean;
}

/** In the order of evaluation. */
export function diagramOf<Leaf>(formula: Formula<Leaf>): DiagramNode<Leaf>[] {
  const reversed: DiagramNode<Leaf>[] = [];
  // Going from the right, an operand's successors are already there. Returns the place of its first condition.
  const add = (part: Formula<Leaf>, onTrue: number, onFalse: number, isNegated: boolean): number => {
    if (part.kind === "condition") return reversed.push({ leaf: part.leaf, onTrue, onFalse, isNegated }) - 1;
    if (part.kind === "!") return add(part.operand, onFalse, onTrue, !isNegated);
    const isAnd = part.kind === "&&";
    return part.operands.reduceRight(
      (next, operand) => add(operand, isAnd ? next : onTrue, isAnd ? onFalse : next, isNegated),
      isAnd ? onTrue : onFalse,
    );
  };
  add(formula, TRUE, FALSE, false);
  const turned = (target: number): number => (target < 0 ? target : reversed.length - 1 - target);
  return reversed.map((node) => ({ ...node, onTrue: turned(node.onTrue), onFalse: turned(node.onFalse) })).reverse();
}

/** Whether each condition is reached in only one way. Then branch coverage of the object code implies MC/DC. */
export function isTreeLike(nodes: Pick<DiagramNode<unknown>, "onTrue" | "onFalse">[]): boolean {
  const targets = nodes.flatMap(({ onTrue, onFalse }) => [onTrue, onFalse]).filter((target) => target >= 0);
  return new Set(targets).size === targets.length;
}
