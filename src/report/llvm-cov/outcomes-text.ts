import { fixed } from "../../base/printf.js";
import type { SourceListingFlags } from "./options.js";
import { COLOUR, painted, shortCount, unsigned } from "./presentation.js";
import type { PlacedDecision, PlacedRegion } from "./views.js";

export function branchText({ record, region }: PlacedRegion, flags: SourceListingFlags): string {
  const total = unsigned(record.count(region, true) + record.count(region, false));
  const sides = [true, false].map((side) => {
    const count = record.count(region, side);
    if (record.isFolded(region, side)) return "Folded";
    const label = painted(side ? "True" : "False", COLOUR.onRed, flags.useColor && count === 0);
    if (flags.showBranches === "count") return `${label}: ${shortCount(count)}`;
    return `${label}: ${fixed(total === 0 ? 0 : (unsigned(count) / total) * 100, 2)}%`;
  });
  const outcome = record.isConstant(region) ? "Folded - Ignored" : sides.join(", ");
  return `  Branch (${record.line(region)}:${record.column(region)}): [${outcome}]`;
}

export function decisionLines({ record, decision }: PlacedDecision, flags: SourceListingFlags): string[] {
  const { region, conditions, numbers, vectors, pairs } = decision;
  const startOf = (of: number): string => `(${record.line(of)}:${record.column(of)})`;
  const names = conditions.map((_, place) => `C${place + 1}`);
  const isConstant = conditions.map((condition) => record.isConstantCondition(condition));
  const letterOf = (value: boolean | undefined): string => (value === undefined ? "-" : value ? "T" : "F");
  const rows = vectors.map(({ values, result }, row) => {
    const letters = numbers.map((number, place) => (isConstant[place] ? "C" : letterOf(values[number])));
    return `  ${row + 1} { ${letters.join(",  ")}  = ${letterOf(result)}      }`;
  });
  const verdicts = pairs.map((pair, place) => {
    const verdict = pair ? `covered: (${pair[0] + 1},${pair[1] + 1})` : "not covered";
    return `  ${names[place]}-Pair: ${isConstant[place] ? "constant folded" : verdict}`;
  });
  const open = pairs.filter((_, place) => !isConstant[place]);
  const percent = open.length === 0 ? 0 : Math.fround((open.filter(Boolean).length / open.length) * 100);
  return [
    `---> MC/DC Decision Region ${startOf(region)} to (${record.endLine(region)}:${record.endColumn(region)})`,
    "",
    `  Number of Conditions: ${conditions.length}`,
    ...conditions.map((condition, place) => `     Condition ${names[place]} --> ${startOf(condition)}`),
    "",
    "  Executed MC/DC Test Vectors:",
    "",
    `     ${vectors.length === 0 ? "None." : `${names.join(", ")}    Result`}`,
    ...rows,
    "",
    ...verdicts,
    `  MC/DC Coverage for Decision: ${painted(`${fixed(percent, 2)}%`, COLOUR.onRed, flags.useColor && percent < 100)}`,
    "",
  ];
}
