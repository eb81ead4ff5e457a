// Lays a decision out for a tester and an auditor. The HTML report runs this in the browser.

import type { Decision, Variant } from "../model/decisions.js";
import { completionOf, witnessesOf } from "../model/mcdc.js";
import { type Quotable, quote } from "./explain.js";
import type { DecisionDetail, McdcSummary, TestVector } from "./gap.js";

const MOST_LISTED_VECTORS = 24;

export function detailOf(decision: Decision, source: Quotable | undefined): DecisionDetail {
  const { variant, conditions, vectors, isPartial } = decision;
  const witnesses = witnessesOf(decision);
  const completion = completionOf(decision);
  return {
    variant,
    conditions: conditions.map(({ extent, text, isConstant }, index) => {
      const [whenTrue, whenFalse] = witnesses[index].map((place) =>
        place === undefined ? undefined : vectors[place].values,
      );
      const isShown = whenTrue !== undefined && whenFalse !== undefined;
      return {
        text: text ?? quote(source, extent)?.slice(1, -1) ?? `condition ${index + 1}`,
        state: isConstant
          ? "constant"
          : isShown
            ? "shown"
            : completion.hopeless.includes(index)
              ? "uncoverable"
              : "missed",
        ...(whenTrue !== undefined && { whenTrue }),
        ...(whenFalse !== undefined && { whenFalse }),
      };
    }),
    ran: vectors.map(({ values, result }) => ({ values, result })),
    ...(isPartial && { isPartial }),
    needed: completion.vectors,
  };
}

export const STATE_WORDS: Record<DecisionDetail["conditions"][number]["state"], string> = {
  shown: "shown",
  missed: "not shown",
  constant: "uncoverable: it is constant, and not in the total",
  uncoverable: "uncoverable: a constant keeps it from deciding",
};

export const PARTIAL_WORDS =
  "More vectors ran than were kept. Masking MC/DC is still exact; unique-cause may be too low.";

/** A sentence each. */
export function notesOn({ variant, conditions, ran, needed, isPartial }: DecisionDetail): string[] {
  const spelled = ({ values, result }: TestVector): string => `${values} (${result})`;
  const others = ran.length - MOST_LISTED_VECTORS;
  const listed = ran.slice(0, MOST_LISTED_VECTORS).map(spelled).join(", ") + (others > 0 ? ` and ${others} more` : "");
  const states = conditions.map(({ text, state, whenTrue, whenFalse }) =>
    state === "shown" ? `'${text}' is shown by ${whenTrue} and ${whenFalse}` : `'${text}' is ${STATE_WORDS[state]}`,
  );
  const recipe = ({ values }: TestVector): string =>
    conditions
      .flatMap(({ text, state }, index) =>
        values[index] === "-" || state === "constant" ? [] : `'${text}' ${values[index] === "T"}`,
      )
      .join(", ");
  return [
    `by ${variant} MC/DC, ${states.join("; ")}`,
    ran.length > 0 ? `the vectors that ran are ${listed}` : "no vector ran",
    ...(isPartial ? [PARTIAL_WORDS] : []),
    ...needed.map((vector) => `add a test with ${recipe(vector)}: ${spelled(vector)}`),
  ];
}

/** What a report's MC/DC figure means. */
export function describeMcdc({ variants, constantConditions }: McdcSummary): string {
  const name = (variant: Variant | "unstated"): string =>
    variant === "unstated" ? "of a kind that a tracefile does not state" : variant;
  const kind =
    variants.length > 1 ? variants.map((variant) => `partly ${name(variant)}`).join(", ") : name(variants[0]);
  const constants =
    constantConditions === 1 ? "1 constant condition is" : `${constantConditions} constant conditions are`;
  return `MC/DC is ${kind}.${constantConditions > 0 ? ` ${constants} uncoverable, and not in its total.` : ""}`;
}
