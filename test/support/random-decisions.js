// Random decisions, and MC/DC read straight from its definitions.
import { seeded } from "./random-graphs.js";

/** A formula as the model has it, whose leaves are numbered from the left. Some may have a constant `value`. */
export function randomFormula(below, size, { negations = true, constants = false } = {}) {
  let next = 0;
  const make = (leaves) => {
    if (leaves === 1)
      return {
        kind: "condition",
        leaf: { index: next++, ...(constants && below(6) === 0 && { value: below(2) === 0 }) },
      };
    const left = 1 + below(leaves - 1);
    const formula = { kind: below(2) ? "&&" : "||", operands: [make(left), make(leaves - left)] };
    return negations && below(5) === 0 ? { kind: "!", operand: formula } : formula;
  };
  return make(size);
}

export function leavesOf(formula) {
  return formula.leaf ? [formula.leaf] : (formula.operands ?? [formula.operand]).flatMap(leavesOf);
}

export function inC(formula, spell) {
  if (formula.leaf)
    return formula.leaf.value === undefined ? spell(formula.leaf.index) : String(Number(formula.leaf.value));
  return formula.operand
    ? `!${inC(formula.operand, spell)}`
    : `(${formula.operands.map((part) => inC(part, spell)).join(` ${formula.kind} `)})`;
}

/** `inputs` has a truth for each leaf. */
export function vectorOf(formula, inputs) {
  const values = inputs.map(() => "-");
  const run = ({ kind, leaf, operand, operands }) => {
    if (operand) return !run(operand);
    if (!leaf) return kind === "&&" ? operands.every(run) : operands.some(run);
    values[leaf.index] = (leaf.value ?? inputs[leaf.index]) ? "T" : "F";
    return values[leaf.index] === "T";
  };
  const result = run(formula);
  return { values: values.join(""), result };
}

export function allInputs(size) {
  return Array.from({ length: 2 ** size }, (_, bits) =>
    Array.from({ length: size }, (_, index) => ((bits >> index) & 1) === 1),
  );
}

/** By condition: whether it was shown to decide by being true, and by being false. It tries every input. */
export function shownByDefinition(formula, vectors, variant) {
  const leaves = leavesOf(formula);
  const decides = ({ values, result }, index) =>
    variant === "masking"
      ? allInputs(leaves.length).some(
          (inputs) =>
            inputs.every((input, at) => values[at] === "-" || (input === (values[at] === "T")) !== (at === index)) &&
            vectorOf(formula, inputs).result !== result,
        )
      : vectors.some(
          (other) =>
            other.result !== result &&
            leaves.every((_, at) => ["TF", "FT"].includes(values[at] + other.values[at]) === (at === index)),
        );
  return leaves.map(({ index, value }) =>
    ["T", "F"].map(
      (letter) =>
        value === undefined && vectors.some((vector) => vector.values[index] === letter && decides(vector, index)),
    ),
  );
}

/** A program with a decision on each of its first lines, and the vectors that it runs through each. */
export function decisionProgram(seed, sizes, options = {}) {
  const below = seeded(seed);
  const decisions = sizes.map((size) => {
    const formula = options.formula?.(size) ?? randomFormula(below, size, options);
    const inputs = Array.from({ length: options.runs ?? 1 + below(2 * size) }, () =>
      Array.from({ length: size }, () => below(100) < (options.truths ?? 50)),
    );
    return { formula, inputs, vectors: inputs.map((own) => vectorOf(formula, own)) };
  });
  const lines = [
    ...decisions.map(
      ({ formula }, index) =>
        `static int f${index}(const char *c) { if (${inC(formula, (at) => `c[${at}] == '1'`)}) return 1; return 0; }`,
    ),
    "int main(void) {",
    ...decisions.flatMap(({ inputs }, index) => inputs.map((own) => `  f${index}("${own.map(Number).join("")}");`)),
    "}\n",
  ];
  return { text: lines.join("\n"), decisions };
}

/** The program whose results by GCC 14 are a fixture. */
export function recordedProgram() {
  return decisionProgram(
    14,
    Array.from({ length: 150 }, (_, index) => 1 + (index % 12)),
  );
}

/** From a tracefile: by line, for each decision, each condition's outcomes as "tf", "t-", "-f" or "--". */
export function conditionsByLine(lcov) {
  const lines = {};
  for (const [, line, sense, count, index] of lcov.matchAll(/^MCDC:(\d+),\d+,([tf]),(\d+),(\d+)/gm)) {
    lines[line] ??= [];
    if (index === "0" && sense === "t") lines[line].push("");
    lines[line].push(`${lines[line].pop()}${sense === "t" && index !== "0" ? " " : ""}${count > 0 ? sense : "-"}`);
  }
  return lines;
}
