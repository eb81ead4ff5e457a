import type { VNode } from "preact";
import type { Catalog, FileEntry, TestEntry } from "../data.js";
import { fileColumn } from "./files-page.js";
import { Search, type Sortable, sorted } from "./listing.js";
import { counted, Note, number, Score } from "./parts.js";
import { linkTo, type Route } from "./route.js";
import { index } from "./store.js";
import { type Column, numberColumn, Table } from "./table.js";

export function TestsPage({ route, catalog }: { route: Route; catalog: Catalog }): VNode {
  const test = catalog.tests.find(({ name }) => name === route.test);
  if (test) return <OneTest route={route} test={test} />;
  const search = new Search(route.q);
  const rows = catalog.tests
    .filter(({ name }) => search.matches(name))
    .map((own) => ({ name: own.name, numbers: numbersOf(own) }));
  const columns: Column<Sortable>[] = [
    {
      key: "name",
      heading: "Test",
      kind: "name",
      cell: ({ name }) => <a href={linkTo(route, { view: "tests", test: name, q: "" })}>{name}</a>,
    },
    numberColumn("files", "Files"),
    numberColumn("ran", "Lines run"),
    numberColumn("own", "By it alone"),
  ];
  return (
    <>
      <Note>{counted(rows.length, "test")}</Note>
      <Table label="Tests" columns={columns} rows={sorted<Sortable>(rows, route.sort)} sort={route.sort} />
    </>
  );
}

function OneTest({ route, test }: { route: Route; test: TestEntry }): VNode {
  type Row = Sortable & { file: FileEntry };
  const search = new Search(route.q);
  const files = test.files.filter(({ file }) => search.matches(index.files[file].path));
  const rows = files.map(({ file, lines, ownLines }): Row => {
    const entry = index.files[file];
    const totals = { ...entry.totals, lines: { covered: lines, total: entry.totals.lines.total } };
    return { name: entry.path, file: entry, totals, numbers: { ran: lines, own: ownLines } };
  });
  const columns: Column<Row>[] = [
    fileColumn(route, { test: test.name, show: "test" }),
    numberColumn("ran", "Lines run"),
    numberColumn("own", "By it alone"),
    { key: "lines", heading: "Lines", kind: "score", cell: ({ totals }) => <Score tally={totals?.lines} /> },
  ];
  const { ran, own } = numbersOf({ ...test, files });
  return (
    <>
      <nav class="toolbar crumbs">
        <span>
          <a href={linkTo(route, { view: "tests" })}>All tests</a>
          <span class="muted"> › </span>
          <strong>{test.name}</strong>
        </span>
      </nav>
      <Note>{`It ran ${counted(ran, "line")} in ${counted(files.length, "file")}. No other test ran ${number(own)} of them.`}</Note>
      {rows.length > 0 && <Table label="Files" columns={columns} rows={sorted(rows, route.sort)} sort={route.sort} />}
    </>
  );
}

function numbersOf({ files }: TestEntry): Record<"files" | "ran" | "own", number> {
  const sum = (key: "lines" | "ownLines"): number => files.reduce((total, file) => total + file[key], 0);
  return { files: files.length, ran: sum("lines"), own: sum("ownLines") };
}
