import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { functionAt } from "../../../model/function-extents.js";
import { HEADINGS, OUTCOME_METRICS } from "../../../model/metrics.js";
import { times } from "../../explain.js";
import type { FunctionData } from "../data.js";
import { DecisionTable } from "./decision-table.js";
import { counted, describeItems, number } from "./parts.js";
import { adjust, type Route } from "./route.js";
import type { SourceModel } from "./source-model.js";
import { MARKS } from "./source-row.js";
import { index } from "./store.js";

const LISTED_AT_FIRST = 30;

/** All that is known of one line. */
export function LineDetail({ route, model, line }: { route: Route; model: SourceModel; line: number }): VNode {
  const count = model.countOf(line);
  const items = model.itemsOf(line);
  const starting = model.functionsAt(line);
  const around = functionAt(model.data.functions, line);
  const functions = starting.length > 0 ? starting : around ? [around] : [];
  const exclusions = model.exclusionsOf(line);
  const tests = model.testsOf(line);
  const changes = [model.isChanged(line) && "changed", model.movementOf(line)].flatMap((kind) =>
    kind ? MARKS[kind] : [],
  );
  const state = count
    ? `ran ${times(count)}`
    : count === 0
      ? "never ran"
      : model.statusOf(line) === "excluded"
        ? "is excluded"
        : "has no count";
  return (
    <aside aria-label="Line details">
      <div class="toolbar">
        <h2>{`Line ${line} ${state}`}</h2>
        <button type="button" aria-label="Close details" onClick={() => adjust({ line: "" })}>
          ×
        </button>
      </div>
      {changes.map(({ sign, meaning }) => (
        <p key={sign}>{`${sign} ${meaning}`}</p>
      ))}
      {OUTCOME_METRICS.map((metric) => {
        const own = items.filter((item) => item.metric === metric);
        const covered = own.filter(({ isCovered }) => isCovered).length;
        const ordered =
          own.length > LISTED_AT_FIRST
            ? own.toSorted((left, right) => Number(left.isCovered) - Number(right.isCovered))
            : own;
        return (
          own.length > 0 && (
            <section key={metric}>
              <h3>{`${HEADINGS[metric]}: ${covered} of ${own.length}`}</h3>
              <List
                entries={ordered}
                draw={({ isCovered, message }) => <Verdict isCovered={isCovered} text={message} />}
              />
              {metric === "mcdc" &&
                model.data.decisions
                  .filter(({ extent }) => extent.line === line)
                  .map((decision, place) => (
                    <DecisionTable
                      key={place}
                      decision={decision}
                      text={metric === "mcdc" && model.data.isChanged ? undefined : model.text}
                    />
                  ))}
            </section>
          )
        );
      })}
      {exclusions.length > 0 && (
        <section>
          <h3>Excluded</h3>
          <List
            entries={exclusions}
            draw={(own) => (
              <span>
                {own.reason || "No reason was given"}
                <small class="muted">{`${own.origin}: ${describeItems(own)}`}</small>
              </span>
            )}
          />
        </section>
      )}
      {functions.length > 0 && (
        <section>
          <h3>{starting.length > 1 ? "Functions" : starting.length > 0 ? "Function" : "In the function"}</h3>
          <List entries={functions} draw={(fn) => <FunctionFacts fn={fn} />} />
        </section>
      )}
      {Boolean(count) && index.inputs.tests.length > 0 && (
        <section>
          <h3>{`Run by ${counted(tests.length, "named test")}`}</h3>
          <List
            entries={tests}
            draw={(name) => (
              <button
                type="button"
                class="link"
                aria-pressed={name === route.test}
                onClick={() => adjust({ test: name })}
              >
                {name}
              </button>
            )}
          />
        </section>
      )}
    </aside>
  );
}

function List<Entry>({ entries, draw }: { entries: Entry[]; draw(entry: Entry): VNode }): VNode {
  const [shown, setShown] = useState(LISTED_AT_FIRST);
  return (
    <ul>
      {entries.slice(0, shown).map((entry, place) => (
        <li key={place}>{draw(entry)}</li>
      ))}
      {entries.length > shown && (
        <li>
          <button type="button" onClick={() => setShown(shown * 10)}>
            Show more of the other {number(entries.length - shown)}
          </button>
        </li>
      )}
    </ul>
  );
}

function Verdict({ isCovered, text }: { isCovered: boolean; text: string }): VNode {
  return (
    <span class="verdict">
      <span class={isCovered ? "gain" : "loss"}>{isCovered ? "✓" : "✗"}</span>
      <span>{text}</span>
    </span>
  );
}

function FunctionFacts({ fn: { name, count, instantiations } }: { fn: FunctionData }): VNode {
  const calls = (own: number): string => (own > 0 ? `called ${times(own)}` : "never called");
  return (
    <div>
      <code>{name}</code>
      <Verdict isCovered={count > 0} text={calls(count)} />
      {instantiations && (
        <details>
          <summary>{`${counted(instantiations.length, "instantiation")}, ${number(instantiations.filter((own) => own.count > 0).length)} called`}</summary>
          <List
            entries={instantiations}
            draw={(own) => (
              <div>
                <code>{own.name}</code>
                <Verdict isCovered={own.count > 0} text={calls(own.count)} />
              </div>
            )}
          />
        </details>
      )}
    </div>
  );
}
