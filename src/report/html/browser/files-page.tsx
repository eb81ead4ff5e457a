import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { measuresIn, sumTotals } from "../../../model/totals.js";
import { describeMcdc } from "../../decision-words.js";
import type { Catalog, FileEntry } from "../data.js";
import { FunctionTable } from "./functions-page.js";
import { leafOf, Search, sorted, type TreeNode, treeOf } from "./listing.js";
import { Cards, Crumbs, counted, Note, Path } from "./parts.js";
import { adjust, linkTo, type Route } from "./route.js";
import { index, metrics } from "./store.js";
import { type Column, scoreColumns, Table } from "./table.js";

interface TreeRow extends TreeNode {
  depth: number;
  isOpen?: boolean;
}

/** A tree of up to this many files starts with all its folders open. */
const SMALL_TREE = 40;

export function FilesPage({ route, catalog }: { route: Route; catalog: Catalog | undefined }): VNode {
  return route.q.trim() === "" ? <Folder route={route} /> : <Found route={route} catalog={catalog} />;
}

function Folder({ route }: { route: Route }): VNode {
  const { path, list, sort } = route;
  const files = useMemo(() => index.files.filter((file) => file.path.startsWith(path)), [path]);
  const nodes = useMemo(
    () => (list ? files.map((file) => leafOf(file, file.path.slice(path.length))) : treeOf(files, path)),
    [files, list],
  );
  const toggled = new Set(route.open.split("\n").filter(Boolean));
  const rowsOf = (siblings: TreeNode[], depth: number): TreeRow[] =>
    sorted(siblings, sort).flatMap((node) => {
      const isOpen = node.file
        ? undefined
        : (files.length <= SMALL_TREE || siblings.length === 1) !== toggled.has(node.path);
      return [{ ...node, depth, isOpen }, ...(isOpen ? rowsOf(node.children, depth + 1) : [])];
    });
  const toggle = (folder: string): void => {
    if (!toggled.delete(folder)) toggled.add(folder);
    adjust({ open: [...toggled].join("\n") });
  };
  const name: Column<TreeRow> = {
    key: "name",
    heading: "Name",
    kind: "name",
    cell: (row) => (
      <span class="branch" style={{ "--depth": row.depth }}>
        {row.file ? (
          !list && <span class="twist" />
        ) : (
          <button
            type="button"
            class="twist"
            aria-expanded={row.isOpen}
            aria-label={`Contents of ${row.name}`}
            onClick={() => toggle(row.path)}
          />
        )}
        <a href={linkTo(route, { path: row.path })} class={row.file ? "" : "folder"}>
          {row.file ? <Path path={row.name} /> : row.name}
        </a>
      </span>
    ),
  };
  const totals = path === "" ? index.totals : sumTotals(files.map((file) => file.totals));
  const baseline =
    path === ""
      ? index.baseline?.totals
      : index.baseline && sumTotals(files.flatMap((file) => file.baseline?.totals ?? []));
  return (
    <>
      <Cards
        totals={totals}
        measures={[...metrics, ...measuresIn(totals).filter((measure) => measure.startsWith("patch"))]}
        baseline={baseline}
      />
      {index.mcdc && <p class="muted variant">{describeMcdc(index.mcdc)}</p>}
      <div class="toolbar">
        <Crumbs route={route} />
        <span class="muted">{counted(files.length, "file")}</span>
        <button type="button" aria-pressed={list !== ""} onClick={() => adjust({ list: list ? "" : "flat" })}>
          Flat list
        </button>
      </div>
      {files.length > 0 ? (
        <Table label="Files" columns={[name, ...scoreColumns<TreeRow>(metrics)]} rows={rowsOf(nodes, 0)} sort={sort} />
      ) : (
        <Note>The report has no file here.</Note>
      )}
    </>
  );
}

/** The totals are those of the files that match, and of the functions that match in other files. */
function Found({ route, catalog }: { route: Route; catalog: Catalog | undefined }): VNode {
  const search = new Search(route.q);
  const files = index.files.filter(({ path }) => search.matches(path));
  const whole = new Set(files);
  const functions = (catalog?.functions ?? []).filter((fn) => search.isNamed(fn) && search.matchesFunction(fn));
  const totals = sumTotals(
    [...files, ...functions.filter(({ file }) => !whole.has(index.files[file]))].map((entry) => entry.totals),
  );
  return (
    <>
      <Cards totals={totals} measures={metrics} />
      <Note>
        {counted(files.length, "file")} and {catalog ? counted(functions.length, "function") : "… functions"} match.
      </Note>
      {files.length > 0 && (
        <Table
          label="Files"
          columns={[fileColumn(route), ...scoreColumns<TreeNode>(metrics)]}
          rows={sorted(
            files.map((file) => leafOf(file)),
            route.sort,
          )}
          sort={route.sort}
        />
      )}
      {functions.length > 0 && <FunctionTable route={route} functions={functions} />}
    </>
  );
}

export function fileColumn<Row extends { file?: FileEntry }>(route: Route, extras: Partial<Route> = {}): Column<Row> {
  return {
    key: "name",
    heading: "File",
    kind: "name",
    cell: ({ file }) =>
      file && (
        <a href={linkTo(route, { path: file.path, ...extras })}>
          <Path path={file.path} />
        </a>
      ),
  };
}
