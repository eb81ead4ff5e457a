import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Decision } from "../../../model/decisions.js";
import { detailOf, PARTIAL_WORDS, STATE_WORDS } from "../../decision-words.js";
import type { Quotable } from "../../explain.js";
import type { TestVector } from "../../gap.js";

const MOST_ROWS = 200;

/** The conditions are rows, because they are wide and may be many. Each vector is a column. */
export function DecisionTable({ decision, text }: { decision: Decision; text: Quotable | undefined }): VNode {
  const { variant, conditions, ran, needed, isPartial } = useMemo(() => detailOf(decision, text), [decision, text]);
  const used = new Set(conditions.flatMap(({ whenTrue, whenFalse }) => [whenTrue, whenFalse]));
  const shown = ran.filter(({ values }, place) => place < MOST_ROWS || used.has(values));
  const numberOf = (values: string | undefined): number => shown.findIndex((vector) => vector.values === values) + 1;
  const testsOf = ({ values }: TestVector): string =>
    decision.vectors.find((own) => own.values === values)?.tests.join("\n") ?? "";
  const cells = (letterOf: (vector: TestVector) => string, marked: (string | undefined)[] = []): VNode[] => [
    ...shown.map((vector) => (
      <td key={vector.values} class={marked.includes(vector.values) ? "witness" : ""}>
        {letterOf(vector)}
      </td>
    )),
    ...needed.map((vector) => (
      <td key={vector.values} class="needed">
        {letterOf(vector)}
      </td>
    )),
  ];
  return (
    <section class="decision">
      <h3>{`Decision at column ${decision.extent.column}, by ${variant} MC/DC`}</h3>
      <div class="scrolling">
        <table class="vectors">
          <thead>
            <tr>
              <th>Condition</th>
              {shown.map((vector, place) => (
                <th key={vector.values} title={testsOf(vector)}>
                  {place + 1}
                </th>
              ))}
              {needed.map(({ values }) => (
                <th key={values} class="needed">
                  Add
                </th>
              ))}
              <th>Shown by</th>
            </tr>
          </thead>
          <tbody>
            {conditions.map(({ text: words, state, whenTrue, whenFalse }, place) => (
              <tr key={place}>
                <th>
                  <code>{words}</code>
                </th>
                {cells(({ values }) => values[place], [whenTrue, whenFalse])}
                <td class={state === "shown" ? "gain" : state === "constant" ? "muted" : "loss"}>
                  {state === "shown" ? `${numberOf(whenTrue)} and ${numberOf(whenFalse)}` : STATE_WORDS[state]}
                </td>
              </tr>
            ))}
            <tr>
              <th>Result</th>
              {cells(({ result }) => (result ? "T" : "F"))}
              <td />
            </tr>
          </tbody>
        </table>
      </div>
      <p class="muted">
        {`Numbered vectors ran${shown.length < ran.length ? `, and ${ran.length - shown.length} more` : ""}. A dash is not evaluated.`}
        {needed.length > 0 && " Those to add would complete it."}
        {isPartial && ` ${PARTIAL_WORDS}`}
      </p>
    </section>
  );
}
