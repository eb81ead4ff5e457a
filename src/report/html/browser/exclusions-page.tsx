import type { VNode } from "preact";
import { MAX_LINE } from "../../../base/limits.js";
import type { Catalog } from "../data.js";
import { Search } from "./listing.js";
import { counted, describeItems, Note, Path } from "./parts.js";
import { linkTo, type Route } from "./route.js";
import { index } from "./store.js";
import { type Column, Table } from "./table.js";

type Row = Catalog["exclusions"][number];

export function ExclusionsPage({ route, catalog }: { route: Route; catalog: Catalog }): VNode {
  const search = new Search(route.q);
  const rows = catalog.exclusions.filter(({ file, reason, origin }) =>
    search.matches(`${index.files[file].path} ${reason} ${origin}`),
  );
  const place = ({ file, firstLine, lastLine }: Row): VNode => (
    <a href={linkTo(route, { path: index.files[file].path, line: String(Math.max(firstLine, 1)) })}>
      <Path path={index.files[file].path} />
      {firstLine > 0 && `:${firstLine}${lastLine === firstLine ? "" : `–${lastLine < MAX_LINE ? lastLine : "end"}`}`}
    </a>
  );
  const columns: Column<Row>[] = [
    { key: "name", heading: "Where", kind: "name", cell: place },
    {
      key: "reason",
      heading: "Reason",
      kind: "text",
      cell: ({ reason }) => reason || <span class="muted">none given</span>,
    },
    { key: "items", heading: "Left out", kind: "text", cell: describeItems },
    { key: "origin", heading: "By", kind: "text", cell: ({ origin }) => <code>{origin}</code> },
  ];
  return (
    <>
      <Note>{counted(rows.length, "exclusion")}. Excluded code is in no total.</Note>
      <Table label="Exclusions" columns={columns} rows={rows} />
    </>
  );
}
