import type { VNode } from "preact";
import type { Diagnostic } from "../../../base/diagnostics.js";
import { describeGate } from "../../verdicts.js";
import type { Catalog } from "../data.js";
import { Search } from "./listing.js";
import { counted, Note, number, Path } from "./parts.js";
import { linkTo, type Route } from "./route.js";
import { filesByPath, index } from "./store.js";
import { type Column, Table } from "./table.js";

export function InputsPage({ route, catalog }: { route: Route; catalog: Pick<Catalog, "inputFiles"> }): VNode {
  const { inputs, version, gates = [] } = index;
  const search = new Search(route.q);
  const diagnostics = index.diagnostics.filter(({ id, file, message }) =>
    search.matches(`${id} ${file ?? ""} ${message}`),
  );
  const files = catalog.inputFiles.filter((file) => search.matches(file));
  const facts = [
    index.profile ? ["Profile", index.profile.summary] : ["Compilers", inputs.compilers.join(", ") || "not recorded"],
    [
      "Compiled files",
      inputs.objects > 0 && `${number(inputs.objects)}, of which ${number(inputs.objectsRun)} have counts`,
    ],
    ["Snapshots and reports", inputs.reports > 0 && number(inputs.reports)],
    ["Named tests", inputs.tests.length > 0 && number(inputs.tests.length)],
    ...gates.map((gate) => [gate.passed ? "✓ Gate passed" : "✗ Gate failed", describeGate(gate, index)]),
    ["Made by", `Arcwise ${version}`],
  ];
  const columns: Column<Diagnostic>[] = [
    {
      key: "name",
      heading: "File",
      kind: "name",
      cell: ({ file = "" }) =>
        filesByPath.has(file) ? (
          <a href={linkTo(route, { path: file })}>
            <Path path={file} />
          </a>
        ) : (
          <Path path={file} />
        ),
    },
    {
      key: "message",
      heading: "Message",
      kind: "text",
      cell: ({ message, lost }) => (
        <>
          {lost && <strong class="loss">Lost {lost}. </strong>}
          {message}
        </>
      ),
    },
    { key: "id", heading: "Kind", kind: "text", cell: ({ id }) => <code class="whole">{id}</code> },
  ];
  return (
    <>
      <dl class="facts">
        {facts.map(
          ([name, value]) =>
            value && (
              <>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </>
            ),
        )}
      </dl>
      <Note>{counted(diagnostics.length, "warning")}</Note>
      {diagnostics.length > 0 && <Table label="Warnings" columns={columns} rows={diagnostics} />}
      <Note>{counted(files.length, "data file")}</Note>
      <Table<string>
        label="Data files"
        columns={[{ key: "name", heading: "File", kind: "name", cell: (file) => <Path path={file} /> }]}
        rows={files}
      />
    </>
  );
}
