import { Component, type VNode } from "preact";
import { placeOf } from "../../../base/search.js";
import type { Token } from "./highlight.js";
import { counted, describeItems, number } from "./parts.js";
import type { SourceModel } from "./source-model.js";

/** Each state has a sign, so that none depends on colour. */
export const MARKS: Record<string, { sign: string; meaning: string }> = {
  missed: { sign: "✗", meaning: "The line never ran" },
  partial: { sign: "◐", meaning: "Something on the line was missed" },
  excluded: { sign: "∅", meaning: "Excluded from the totals" },
  changed: { sign: "+", meaning: "Changed in the diff" },
  gained: { sign: "▲", meaning: "Runs now, and did not in the baseline" },
  lost: { sign: "▼", meaning: "Ran in the baseline, and does not now" },
  "by-test": { sign: "●", meaning: "Run by the chosen test" },
};

export interface RowProps {
  model: SourceModel;
  /** Negative for a count of lines that are left out. */
  line: number;
  isSelected: boolean;
  hasHeat: boolean;
  test: string;
}

export class SourceRow extends Component<RowProps> {
  override shouldComponentUpdate(next: RowProps): boolean {
    return (Object.keys(next) as (keyof RowProps)[]).some((key) => next[key] !== this.props[key]);
  }

  override render({ model, line, isSelected, hasHeat, test }: RowProps): VNode {
    if (line < 0)
      return (
        <div class="row skipped">
          <span>⋯ {counted(-line, "line")}</span>
        </div>
      );
    const count = model.countOf(line);
    const status = model.statusOf(line);
    const byTest = test && count ? (placeOf(model.linesOfTest(test), line) >= 0 ? "by-test" : "by-others") : "";
    const change = model.movementOf(line) ?? (model.isChanged(line) ? "changed" : "");
    const heat = hasHeat && count ? Math.log(count + 1) / Math.log(model.highestCount + 1) : undefined;
    const classes = ["row", status, byTest, isSelected && "selected", heat !== undefined && "hot"].filter(Boolean);
    const remark = remarkOn(model, line);
    return (
      <div
        class={classes.join(" ")}
        data-line={line}
        style={heat === undefined ? undefined : { "--heat": heat.toFixed(2) }}
      >
        <span class="gutter">
          <span class="line">{line}</span>
          <Sign kind={change} />
          <span class="count" title={count ? number(count) : undefined}>
            {count !== undefined && shortCount(count)}
          </span>
          <Sign kind={byTest === "by-test" ? byTest : status} />
        </span>
        <code>{pieces(model.text?.lineOf(line) ?? "", model.text?.tokensOf(line) ?? [], model.marksOf(line))}</code>
        {remark && <span class="remark">{remark}</span>}
      </div>
    );
  }
}

function Sign({ kind }: { kind: string }): VNode {
  return (
    <span class={`sign ${kind}`} title={MARKS[kind]?.meaning}>
      {MARKS[kind]?.sign}
    </span>
  );
}

function shortCount(count: number): string {
  return count < 100_000
    ? String(count)
    : count.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });
}

function remarkOn(model: SourceModel, line: number): string {
  const exclusion = model.exclusionsOf(line).find(({ firstLine }) => Math.max(firstLine, 1) === line);
  const uncalled = model
    .functionsAt(line)
    .filter(({ count }) => count === 0)
    .map(() => "a function here was never called");
  const missed =
    model.statusOf(line) === "partial"
      ? model
          .itemsOf(line)
          .filter(({ isCovered }) => !isCovered)
          .map(({ message }) => message)
      : [];
  const [first, ...others] = [...uncalled, ...missed];
  const why = exclusion && `excluded ${describeItems(exclusion)}: ${exclusion.reason || exclusion.origin}`;
  return [first && (others.length > 0 ? `${first} (and ${others.length} more)` : first), why]
    .filter(Boolean)
    .join("; ");
}

/** Cuts the line wherever a colour or a mark starts or ends. */
export function pieces(words: string, tokens: Token[], marks: Token[]): (VNode | string)[] {
  const cuts = [...new Set([0, words.length, ...[...tokens, ...marks].flatMap(({ start, end }) => [start, end])])].sort(
    (left, right) => left - right,
  );
  let token = 0;
  return cuts.slice(0, -1).map((start, place) => {
    while (tokens[token]?.end <= start) token++;
    const colour = tokens[token]?.start <= start ? tokens[token].kind : "";
    const over = marks.filter((mark) => mark.start <= start && start < mark.end).map(({ kind }) => kind);
    const text = words.slice(start, cuts[place + 1]);
    if (over.length > 0)
      return (
        <mark key={start} class={`${over.includes("never") ? "never" : over[0]} ${colour}`}>
          {text}
        </mark>
      );
    return colour ? (
      <span key={start} class={colour}>
        {text}
      </span>
    ) : (
      text
    );
  });
}
