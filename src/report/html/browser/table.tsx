import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { MEASURE_HEADINGS, type Measure } from "../../../model/totals.js";
import type { Sortable } from "./listing.js";
import { number, Score } from "./parts.js";
import { adjust } from "./route.js";

export interface Column<Row> {
  /** What the route's `sort` calls it. */
  key: string;
  heading: string;
  kind: "name" | "score" | "number" | "text";
  cell(row: Row): ComponentChildren;
}

const ROWS_AT_A_TIME = 150;

export function scoreColumns<Row extends Sortable>(measures: Measure[]): Column<Row>[] {
  return measures.map((key) => ({
    key,
    heading: MEASURE_HEADINGS[key],
    kind: "score",
    cell: (row) => <Score tally={row.totals?.[key]} />,
  }));
}

export function numberColumn<Row extends Sortable>(key: string, heading: string): Column<Row> {
  return { key, heading, kind: "number", cell: (row) => number(row.numbers?.[key] ?? 0) };
}

/** The rows come in order. More of them appear as the user scrolls. */
export function Table<Row>({
  label,
  columns,
  rows,
  sort,
}: {
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  sort?: string;
}): VNode {
  const [shown, setShown] = useState(ROWS_AT_A_TIME);
  const more = useRef<HTMLButtonElement>(null);
  const showMore = (): void => setShown(shown + ROWS_AT_A_TIME);
  useEffect(() => {
    const observer = new IntersectionObserver(([entry]) => entry.isIntersecting && showMore(), { rootMargin: "600px" });
    if (more.current) observer.observe(more.current);
    return () => observer.disconnect();
  }, [shown, rows.length > shown]);
  return (
    <div class={sort === undefined ? "table prose" : "table"}>
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map((column) => (
              <Heading key={column.key} column={column} sort={sort} />
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, shown).map((row, place) => (
            <tr key={place}>
              {columns.map(({ key, kind, cell }) => (
                <td key={key} class={`is-${kind}`}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length > shown && (
        <button type="button" class="more" ref={more} onClick={showMore}>
          Show more of the other {number(rows.length - shown)}
        </button>
      )}
    </div>
  );
}

function Heading<Row>({
  column: { key, heading, kind },
  sort,
}: {
  column: Column<Row>;
  sort: string | undefined;
}): VNode {
  const current = sort || "name";
  const button = (own: string, text: string, title: string): VNode => {
    const arrow = current === own ? " ↓" : current === `-${own}` ? " ↑" : "";
    return (
      <button
        type="button"
        title={title}
        class={arrow ? "sorted" : ""}
        onClick={() => adjust({ sort: current === own ? `-${own}` : own })}
      >
        {text + arrow}
      </button>
    );
  };
  if (sort === undefined || kind === "text") return <th class={`is-${kind}`}>{heading}</th>;
  return (
    <th class={`is-${kind}`}>
      {kind === "score" ? (
        <span class="headings">
          {button(key, heading, "Sort by how many are missed")}
          {button(`${key}-share`, "%", "Sort by percentage")}
        </span>
      ) : (
        button(key, heading, "Sort by this")
      )}
    </th>
  );
}

/** Moves the focus among the rows' links, so that Enter opens one. */
export function stepRow(step: 1 | -1): void {
  const links = [...document.querySelectorAll<HTMLElement>("td.is-name > a, td.is-name > span > a")];
  const place = links.indexOf(document.activeElement as HTMLElement);
  links[Math.max(place + step, 0)]?.focus();
}
