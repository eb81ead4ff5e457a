import type { VNode } from "preact";
import { missedOf } from "../../../model/totals.js";
import type { Catalog } from "../data.js";
import { ChangesPage } from "./changes-page.js";
import { ExclusionsPage } from "./exclusions-page.js";
import { FilesPage } from "./files-page.js";
import { FunctionsPage } from "./functions-page.js";
import { CoverageHelp } from "./help.js";
import { InputsPage } from "./inputs-page.js";
import { useKeys } from "./keys.js";
import { filesInOrder, folderOf } from "./listing.js";
import { counted, Note, Waiting } from "./parts.js";
import { adjust, go, linkTo, type Route, useRoute } from "./route.js";
import { Shell, type Tab } from "./shell.js";
import { SourcePage } from "./source-page.js";
import { filesByPath, index, type Loaded, loadCatalog, metrics, useLoaded } from "./store.js";
import { stepRow } from "./table.js";
import { TestsPage } from "./tests-page.js";

interface View extends Tab {
  isOffered: boolean;
  Page?: (props: { route: Route; catalog: Catalog }) => VNode;
}

const VIEWS: View[] = [
  { key: "", name: "Files", isOffered: true, searches: "paths and functions" },
  {
    key: "functions",
    name: "Functions",
    isOffered: index.totals.functions.total > 0,
    searches: "paths and functions",
    Page: FunctionsPage,
  },
  {
    key: "changes",
    name: "Changes",
    isOffered: Boolean(index.diff ?? index.baseline),
    searches: "changed files",
    Page: ChangesPage,
  },
  { key: "tests", name: "Tests", isOffered: index.inputs.tests.length > 0, searches: "this list", Page: TestsPage },
  {
    key: "exclusions",
    name: "Exclusions",
    isOffered: index.files.some(({ exclusions }) => exclusions),
    searches: "exclusions",
    Page: ExclusionsPage,
  },
  { key: "inputs", name: "Inputs", isOffered: true, searches: "inputs", Page: InputsPage },
];

export function App(): VNode {
  const route = useRoute();
  const catalog = useLoaded(loadCatalog<Catalog>, index);
  const view = VIEWS.find(({ key }) => key === route.view) ?? VIEWS[0];
  const file = view.key === "" ? filesByPath.get(route.path) : undefined;
  useKeys({ u: () => go(above(route, file !== undefined)) });
  const onSearch = (q: string): void => (view.key === "" && route.path ? go({ q }) : adjust({ q }));
  return (
    <Shell
      route={route}
      tabs={VIEWS.filter(({ isOffered }) => isOffered)}
      tab={view}
      onSearch={onSearch}
      help={<CoverageHelp />}
    >
      {file ? (
        <SourcePage key={file.path} route={route} file={file} catalog={catalog.value} />
      ) : (
        <ListPage key={`${view.key} ${route.path} ${route.test}`} route={route} view={view} catalog={catalog} />
      )}
    </Shell>
  );
}

function ListPage({
  route,
  view: { key, Page },
  catalog,
}: {
  route: Route;
  view: View;
  catalog: Loaded<Catalog>;
}): VNode {
  const open = (hasGaps: boolean): void => {
    const extras = key === "changes" ? { show: "changes" } : route.test ? { show: "test", test: route.test } : {};
    const files = filesInOrder({ ...route, ...extras }, catalog.value).filter(({ path }) =>
      path.startsWith(route.path),
    );
    const file = files.find(({ totals }) => !hasGaps || metrics.some((metric) => missedOf(totals[metric]) > 0));
    if (file) go({ path: file.path, line: hasGaps ? "gap" : "", ...extras });
  };
  useKeys({
    j: () => stepRow(1),
    k: () => stepRow(-1),
    n: () => open(true),
    "]": () => open(false),
    Escape: () => adjust({ q: "" }),
  });
  const failures = index.gates?.filter(({ passed }) => !passed).length ?? 0;
  const hasLoss = index.diagnostics.some(({ lost }) => lost);
  return (
    <main class="list">
      {key !== "inputs" && (hasLoss || failures > 0) && (
        <Note isWarning>
          {failures > 0 && `${counted(failures, "gate")} failed. `}
          {hasLoss && "Some data was lost, so these totals are not whole. "}
          <a href={linkTo(route, { view: "inputs", q: "" })}>See why</a>
        </Note>
      )}
      {!Page ? (
        <FilesPage route={route} catalog={catalog.value} />
      ) : catalog.value ? (
        <Page route={route} catalog={catalog.value} />
      ) : (
        <Waiting error={catalog.error} />
      )}
    </main>
  );
}

/** From a source, that is the list that led to it. */
function above({ view, path, q, show, test }: Route, isSource: boolean): Partial<Route> {
  if (!isSource) return view === "tests" && test ? { view } : { path: view === "" ? folderOf(path) : path, q: "" };
  if (show === "changes") return { view: "changes" };
  return show === "test" ? { view: "tests", test } : { path: q ? "" : folderOf(path) };
}
