import type { VNode } from "preact";
import { formatPercent } from "../../../../base/percent.js";
import type { HotCall, HotFunction, HotLine, IndirectCall } from "../../../profile/result.js";
import { callWeightText, hasCallStacks, placeText, shiftOf, shiftText } from "../../../profile/words.js";
import { Search, sorted } from "../listing.js";
import { counted, Note, Path } from "../parts.js";
import { linkTo, type Route } from "../route.js";
import { type Column, Table } from "../table.js";
import type { ProfileModel } from "./model.js";

export interface PageProps {
  route: Route;
  model: ProfileModel;
}

export function FunctionLink({ route, name }: { route: Route; name: string }): VNode {
  return (
    <a class="function" href={linkTo(route, { view: "functions", path: name, q: "" })} title={name}>
      <code>{name}</code>
    </a>
  );
}

export function LineLink({ route, file, line }: { route: Route; file: string; line: number }): VNode {
  const text = placeText(file, line);
  return file ? (
    <a href={linkTo(route, { view: "sources", path: file, line: String(line), q: "" })}>{text}</a>
  ) : (
    <span>{text}</span>
  );
}

function shareColumn<Row>(
  key: string,
  heading: string,
  { hot }: ProfileModel,
  weightOf: (row: Row) => number,
): Column<Row> {
  const cell = (row: Row): VNode => (
    <span class="score">
      <span>{formatPercent(weightOf(row), hot.total)}</span>
      <span class="bar heat">
        <span style={{ width: `${(100 * weightOf(row)) / hot.total}%` }} />
      </span>
    </span>
  );
  return { key, heading, kind: "number", cell };
}

function Section<Row>({ title, columns, rows }: { title: string; columns: Column<Row>[]; rows: Row[] }): VNode | null {
  return rows.length === 0 ? null : (
    <>
      <h2 class="section">{title}</h2>
      <Table label={title} columns={columns} rows={rows} />
    </>
  );
}

export function FunctionsPage({ route, model }: PageProps): VNode {
  if (route.path) return <FunctionPage route={route} model={model} />;
  const { hot } = model;
  const search = new Search(route.q);
  const sort = route.sort || (hot.overlap === undefined ? "self" : "change");
  const rows = hot.functions
    .filter(({ name, module, file }) => search.matches(`${name} ${module} ${file}`))
    .map((own) => ({ ...own, numbers: { self: own.self, total: own.total, change: Math.abs(shiftOf(own, hot)) } }));
  const columns: (Column<HotFunction> | false)[] = [
    { key: "name", heading: "Function", kind: "name", cell: ({ name }) => <FunctionLink route={route} name={name} /> },
    {
      key: "module",
      heading: "Where",
      kind: "text",
      cell: ({ module, file, line }) => (file ? <LineLink route={route} file={file} line={line} /> : module),
    },
    hot.overlap !== undefined && {
      key: "change",
      heading: "Change",
      kind: "number",
      cell: (own) => shiftText(shiftOf(own, hot)),
    },
    hasCallStacks(hot) && shareColumn("total", "Total", model, ({ total }) => total),
    shareColumn("self", "Self", model, ({ self }) => self),
  ];
  return (
    <>
      <Note>
        {counted(rows.length, "function")}.
        {hot.overlap !== undefined &&
          ` The profile overlaps its baseline by ${formatPercent(hot.overlap, 1)}; changes are in points.`}
      </Note>
      <Table
        label="Functions"
        columns={columns.filter((column) => column !== false)}
        rows={sorted(rows, sort)}
        sort={sort}
      />
    </>
  );
}

function FunctionPage({ route, model }: PageProps): VNode {
  const { hot } = model;
  const name = route.path;
  const own = hot.functions.find((other) => other.name === name);
  const callColumns = (end: "caller" | "callee"): Column<HotCall>[] => [
    { key: "name", heading: "Function", kind: "name", cell: (call) => <FunctionLink route={route} name={call[end]} /> },
    {
      key: "weight",
      heading: hot.callUnit === "calls" ? "Calls" : "Share",
      kind: "number",
      cell: ({ weight }) => callWeightText(weight, hot),
    },
  ];
  return (
    <>
      <h2 class="section">
        <code>{name}</code>
      </h2>
      <Note>
        {own
          ? `${model.share(own.self)} in its own code${hasCallStacks(hot) ? `, ${model.share(own.total)} with what it calls` : ""}. `
          : "No sample is in a copy of its own. "}
        {own?.file && <LineLink route={route} file={own.file} line={own.line} />}
      </Note>
      <Section
        title="Callers"
        columns={callColumns("caller")}
        rows={hot.calls.filter(({ callee }) => callee === name)}
      />
      <Section
        title="Callees"
        columns={callColumns("callee")}
        rows={hot.calls.filter(({ caller }) => caller === name)}
      />
      <Section
        title="Indirect calls"
        columns={indirectColumns({ route, model })}
        rows={hot.indirectCalls.filter(({ caller }) => caller === name)}
      />
      <Section
        title="Lines"
        columns={lineColumns({ route, model })}
        rows={hot.lines.filter((line) => line.function === name || line.inlinedInto.includes(name))}
      />
    </>
  );
}

function lineColumns({ route, model }: PageProps): Column<HotLine>[] {
  return [
    {
      key: "name",
      heading: "Line",
      kind: "name",
      cell: ({ file, line }) => <LineLink route={route} file={file} line={line} />,
    },
    {
      key: "function",
      heading: "Function",
      kind: "text",
      cell: (line) => <FunctionLink route={route} name={line.function} />,
    },
    {
      key: "hosts",
      heading: "Inlined into",
      kind: "text",
      cell: ({ inlinedInto: [host, ...others] }) =>
        host && `${host}${others.length > 0 ? ` and ${others.length} more` : ""}`,
    },
    shareColumn("self", "Self", model, ({ weight }) => weight),
  ];
}

function indirectColumns({ route, model }: PageProps): Column<IndirectCall>[] {
  const sumOf = ({ targets }: IndirectCall): number => targets.reduce((sum, { weight }) => sum + weight, 0);
  return [
    { key: "name", heading: "In", kind: "name", cell: ({ caller }) => <FunctionLink route={route} name={caller} /> },
    {
      key: "line",
      heading: "Line",
      kind: "text",
      cell: ({ file, line }) => (file || line > 0) && <LineLink route={route} file={file} line={line} />,
    },
    {
      key: "targets",
      heading: "Targets",
      kind: "text",
      cell: (call) =>
        call.targets.map(({ name, weight }) => <div key={name}>{`${formatPercent(weight, sumOf(call))} ${name}`}</div>),
    },
    {
      key: "weight",
      heading: model.hot.callUnit === "calls" ? "Calls" : "Share",
      kind: "number",
      cell: (call) => callWeightText(sumOf(call), model.hot),
    },
  ];
}

export function LinesPage({ route, model }: PageProps): VNode {
  const search = new Search(route.q);
  return (
    <Table
      label="Lines"
      columns={lineColumns({ route, model })}
      rows={model.hot.lines.filter((line) => search.matches(`${line.file} ${line.function}`))}
    />
  );
}

export function IndirectCallsPage({ route, model }: PageProps): VNode {
  const search = new Search(route.q);
  const rows = model.hot.indirectCalls.filter(({ caller, targets }) =>
    search.matches(`${caller} ${targets.map(({ name }) => name).join(" ")}`),
  );
  return <Table label="Indirect calls" columns={indirectColumns({ route, model })} rows={rows} />;
}

export function SourcesPage({ route, model }: PageProps): VNode {
  const search = new Search(route.q);
  const rows = [...model.lines]
    .filter(([name]) => search.matches(name))
    .map(([name, lines]) => ({
      name,
      numbers: { self: [...lines.values()].reduce((sum, { self }) => sum + self, 0) },
    }));
  const columns: Column<(typeof rows)[number]>[] = [
    {
      key: "name",
      heading: "File",
      kind: "name",
      cell: ({ name }) => (
        <a href={linkTo(route, { view: "sources", path: name, q: "" })}>
          <Path path={name} />
        </a>
      ),
    },
    shareColumn("self", "Self", model, ({ numbers }) => numbers.self),
  ];
  const sort = route.sort || "self";
  return <Table label="Sources" columns={columns} rows={sorted(rows, sort)} sort={sort} />;
}
