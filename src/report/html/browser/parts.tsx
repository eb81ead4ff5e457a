import type { ComponentChildren, VNode } from "preact";
import type { AppliedExclusion } from "../../../analysis/exclusions.js";
import { formatChange, formatPercent, gradeOf } from "../../../base/percent.js";
import { plural } from "../../../base/text.js";
import { METRICS, NOUNS } from "../../../model/metrics.js";
import {
  emptyTally,
  MEASURE_HEADINGS,
  type Measure,
  missedOf,
  type Tally,
  type Totals,
} from "../../../model/totals.js";
import { linkTo, type Route } from "./route.js";
import { index } from "./store.js";

export function number(value: number): string {
  return value.toLocaleString("en");
}

export function counted(count: number, noun: string): string {
  return plural(count, noun).replace(/\d+/, number(count));
}

export function describeItems({ items }: AppliedExclusion): string {
  return METRICS.flatMap((metric) => (items[metric] ? counted(items[metric], NOUNS[metric]) : [])).join(", ");
}

function Bar({ covered, total }: Tally): VNode {
  return (
    <span class={`bar ${total > 0 ? gradeOf(covered, total, index.watermarks) : ""}`}>
      <span style={{ width: `${total > 0 ? (100 * covered) / total : 0}%` }} />
    </span>
  );
}

/** A table's cell. */
export function Score({ tally }: { tally: Tally | undefined }): VNode {
  if (!tally?.total) return <span class="muted">n/a</span>;
  return (
    <span class="score" title={`${number(tally.covered)} of ${number(tally.total)}`}>
      <span class="muted missed-count">{missedOf(tally) > 0 && `${number(missedOf(tally))} missed`}</span>
      <span>{formatPercent(tally.covered, tally.total)}</span>
      <Bar {...tally} />
    </span>
  );
}

export function Change({ now, before }: { now: Tally; before: Tally | undefined }): VNode {
  const text = formatChange(now, before);
  const [kind, sign] = text.startsWith("+") ? ["gain", "▲ "] : text.startsWith("-") ? ["loss", "▼ "] : ["muted", ""];
  return (
    <span class={kind} title="Percentage points against the baseline">
      {sign + text}
    </span>
  );
}

export function Cards({
  totals,
  measures,
  baseline,
}: {
  totals: Totals;
  measures: Measure[];
  baseline?: Totals;
}): VNode {
  return (
    <section class="cards" aria-label="Totals">
      {measures.map((measure) => {
        const tally = totals[measure] ?? emptyTally();
        return (
          <div class="card" key={measure} data-measure={measure}>
            <h2>{MEASURE_HEADINGS[measure]}</h2>
            <p>
              <strong>{formatPercent(tally.covered, tally.total)}</strong>{" "}
              {baseline?.[measure] && <Change now={tally} before={baseline[measure]} />}
            </p>
            <Bar {...tally} />
            <p class="muted">
              <span>{`${number(tally.covered)} of ${number(tally.total)}`}</span>{" "}
              {missedOf(tally) > 0 && <span>{`${number(missedOf(tally))} missed`}</span>}
            </p>
          </div>
        );
      })}
    </section>
  );
}

export function Crumbs({ route }: { route: Route }): VNode {
  const steps = route.path.match(/[^/]*\/|[^/]+/g) ?? [];
  return (
    <nav class="crumbs" aria-label="Path">
      <a href={linkTo(route, { q: "" })}>All files</a>
      {steps.length > 0 && <span class="muted"> › </span>}
      {steps.map((step, depth) => {
        const path = steps.slice(0, depth + 1).join("");
        return path === route.path ? (
          <strong key={path}>{step}</strong>
        ) : (
          <a key={path} href={linkTo(route, { path, q: "" })}>
            {step}
          </a>
        );
      })}
    </nav>
  );
}

/** The folder is dimmed, and a long path may break after any slash. */
export function Path({ path }: { path: string }): VNode {
  const folders = path.match(/[^/]*\/(?=.)/g) ?? [];
  return (
    <>
      <span class="muted">{folders.flatMap((folder) => [folder, <wbr key={folder} />])}</span>
      {path.slice(folders.join("").length)}
    </>
  );
}

export function Note({ children, isWarning }: { children: ComponentChildren; isWarning?: boolean }): VNode {
  return (
    <p class={isWarning ? "note warning" : "note"} role={isWarning ? "alert" : "status"}>
      {children}
    </p>
  );
}

export function Waiting({ error }: { error: string | undefined }): VNode {
  return <Note isWarning={error !== undefined}>{error ?? "Loading…"}</Note>;
}
