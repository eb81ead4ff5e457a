import type { VNode } from "preact";
import { sumTotals } from "../../../model/totals.js";
import type { Catalog, FunctionEntry } from "../data.js";
import { Search, sorted } from "./listing.js";
import { Cards, counted, Note, number } from "./parts.js";
import { linkTo, type Route } from "./route.js";
import { index, metrics } from "./store.js";
import { type Column, scoreColumns, Table } from "./table.js";

/** With a `path` in the route, only that file's or folder's functions. */
export function FunctionsPage({ route, catalog }: { route: Route; catalog: Catalog }): VNode {
  const search = new Search(route.q);
  const isHere = (path: string): boolean =>
    route.path === "" || path === route.path || (route.path.endsWith("/") && path.startsWith(route.path));
  const functions = catalog.functions.filter((fn) => isHere(index.files[fn.file].path) && search.matchesFunction(fn));
  const isAll = functions.length === catalog.functions.length;
  return (
    <>
      <Cards totals={isAll ? index.totals : sumTotals(functions.map(({ totals }) => totals))} measures={metrics} />
      <Note>
        {counted(functions.length, "function")}
        {route.path && (
          <>
            {" "}
            in <a href={linkTo(route, { path: route.path })}>{route.path}</a>
          </>
        )}
      </Note>
      {functions.length > 0 && <FunctionTable route={route} functions={functions} />}
    </>
  );
}

export function FunctionTable({ route, functions }: { route: Route; functions: FunctionEntry[] }): VNode {
  const sort = route.sort || "lines";
  const columns: Column<FunctionEntry>[] = [
    {
      key: "name",
      heading: "Function",
      kind: "name",
      cell: ({ name, file, line }) => (
        <a class="function" href={linkTo(route, { path: index.files[file].path, line: String(line) })} title={name}>
          <code>{name}</code>
          <small class="muted">{`${index.files[file].path}:${line}`}</small>
        </a>
      ),
    },
    {
      key: "calls",
      heading: "Calls",
      kind: "number",
      cell: ({ count }) => (count > 0 ? number(count) : <span class="loss">✗ never</span>),
    },
    ...scoreColumns<FunctionEntry>(metrics.filter((metric) => metric !== "functions")),
  ];
  const rows = sort.endsWith("calls") ? functions.map((fn) => ({ ...fn, numbers: { calls: fn.count } })) : functions;
  return <Table label="Functions" columns={columns} rows={sorted(rows, sort)} sort={sort} />;
}
