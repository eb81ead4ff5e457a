// Says which test each of our own probes' items asks for. The HTML report runs this in the browser.

import type { Topic } from "../model/topics.js";

export interface Words {
  missed: string;
  /** How often is added to it. */
  covered: string;
}

const PASSES = { zero: "zero times", once: "exactly once", many: "more than once" };
const ORDERS = [
  ["<", "less than"],
  ["=", "equal to"],
  [">", "greater than"],
];

/** Undefined for a kind that has no words of its own, or that this release does not know. */
export function wordsFor(topic: Topic): Words | undefined {
  switch (topic[0]) {
    case "true":
    case "false":
      return { missed: `a condition was never ${topic[0]}`, covered: `a condition was ${topic[0]}` };
    case "case":
      return { missed: `'${topic[1]}' was never chosen`, covered: `'${topic[1]}' was chosen` };
    case "default":
      return {
        missed: "switch never took its implicit default: no test had a value that no case matches",
        covered: "switch took its implicit default",
      };
    case "zero":
    case "once":
    case "many":
      return { missed: `loop never ran ${PASSES[topic[0]]}`, covered: `loop ran ${PASSES[topic[0]]}: seen` };
    case "equal":
      return risk(
        couldBe(topic[1], topic[1].length > 1 ? topic[1][0] : `${topic[1]}=`),
        `${topic[2]} equal to ${topic[3]}`,
      );
    case "just-below":
      return risk(`the bound of \`${topic[1]}\` could be one lower`, `${topic[2]} equal to ${topic[3]} - 1`);
    case "just-above":
      return risk(`the bound of \`${topic[1]}\` could be one higher`, `${topic[2]} equal to ${topic[3]} + 1`);
    case "below":
    case "above":
      return risk(
        `the bound of \`${topic[1]}\` could be ${topic[0] === "below" ? "lower" : "higher"}`,
        `${topic[2]} ${topic[0]} ${topic[3]}`,
      );
    case "call":
      return { missed: `the call of '${topic[1]}' was never made`, covered: `the call of '${topic[1]}' was made` };
    case "race":
      return {
        missed: `function '${topic[1]}' was never entered by two threads at once`,
        covered: `function '${topic[1]}' was entered by two threads at once`,
      };
    case "operator":
      return risk(couldBe(topic[1], topic[2]), telling(topic[1], topic[2], topic[3], topic[4]));
    case "unary": {
      const claim = topic[2] ? couldBe(topic[1], topic[2]) : `\`${topic[1]}\` could be left out`;
      return risk(claim, `${topic[3]} ${topic[1] === "-" ? "other than 0" : "evaluated"}`);
    }
    case "operand":
      return risk(couldBe(topic[1], topic[2]), `${topic[1]} different from ${topic[2]}`);
    case "constant":
      return risk(couldBe(topic[1], topic[2]), `values for which that changes ${topic[3]}`);
    default:
      return undefined;
  }
}

function couldBe(written: string, replacement: string): string {
  return `\`${written}\` could be \`${replacement}\``;
}

function risk(claim: string, situation: string): Words {
  return {
    missed: `${claim}: no test had ${situation}`,
    covered: `${claim.replace(" could be ", " could not be ")}: shown`,
  };
}

/** The operands that tell two operators apart. */
function telling(operator: string, replacement: string, left: string, right: string): string {
  if (operator === "&&") return `${left} true and ${right} false`;
  if (operator === "||") return `${left} false and ${right} true`;
  if (!/^([<>]=?|[=!]=)$/.test(operator))
    return `${left} ${operator} ${right} different from ${left} ${replacement} ${right}`;
  const holds = (comparison: string, order: string): boolean =>
    comparison === "!=" ? order !== "=" : comparison.includes(order);
  const orders = ORDERS.filter(([order]) => holds(operator, order) !== holds(replacement, order));
  if (orders.length === ORDERS.length) return `${left} compared with ${right}`;
  return `${left} ${orders.map(([, words]) => words).join(" or ")} ${right}`;
}
