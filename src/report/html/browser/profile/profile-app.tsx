import type { VNode } from "preact";
import type { ProfileCatalog } from "../../data.js";
import { KeyList } from "../help.js";
import { InputsPage } from "../inputs-page.js";
import { useKeys } from "../keys.js";
import { Note, Waiting } from "../parts.js";
import { adjust, go, useRoute } from "../route.js";
import { Shell, type Tab } from "../shell.js";
import { filesByPath, index, loadCatalog, useLoaded } from "../store.js";
import { stepRow } from "../table.js";
import { FlamePage } from "./flame-page.js";
import { HeatPage } from "./heat-page.js";
import { FunctionsPage, IndirectCallsPage, LinesPage, type PageProps, SourcesPage } from "./list-pages.js";
import { ProfileModel } from "./model.js";

interface View extends Tab {
  isOffered?(model: ProfileModel): boolean;
  Page(props: PageProps): VNode;
}

const VIEWS: View[] = [
  { key: "", name: "Flame graph", searches: "functions", Page: FlamePage },
  { key: "functions", name: "Functions", searches: "functions", Page: FunctionsPage },
  {
    key: "lines",
    name: "Lines",
    searches: "paths and functions",
    Page: LinesPage,
    isOffered: ({ hot }) => hot.lines.length > 0,
  },
  { key: "sources", name: "Sources", searches: "paths", Page: SourcesPage, isOffered: ({ lines }) => lines.size > 0 },
  {
    key: "indirect",
    name: "Indirect calls",
    searches: "functions",
    Page: IndirectCallsPage,
    isOffered: ({ hot }) => hot.indirectCalls.length > 0,
  },
  {
    key: "inputs",
    name: "Inputs",
    searches: "inputs",
    Page: ({ route, model }) => <InputsPage route={route} catalog={model.catalog} />,
  },
];

const KEYS: [string[], string][] = [
  [["n", "p"], "The next cooler and hotter line"],
  [["j", "k"], "Down and up by a row or a line"],
  [["u"], "Zoom out, or up to the sources"],
  [["/"], "Search"],
  [["t"], "Light or dark theme"],
  [["?"], "This help"],
];

export function ProfileApp(): VNode {
  const route = useRoute();
  const { value: model, error } = useLoaded(async () => new ProfileModel(await loadCatalog<ProfileCatalog>()), index);
  const view = VIEWS.find(({ key }) => key === route.view) ?? VIEWS[0];
  const file = view.key === "sources" ? filesByPath.get(route.path) : undefined;
  useKeys(file ? {} : { j: () => stepRow(1), k: () => stepRow(-1) });
  const tabs = VIEWS.filter(({ isOffered }) => !isOffered || (model && isOffered(model)));
  const onSearch = (q: string): void => (route.path ? go({ view: view.key, q }) : adjust({ q }));
  return (
    <Shell route={route} tabs={tabs} tab={view} onSearch={onSearch} help={<KeyList entries={KEYS} />}>
      {model && file ? (
        <HeatPage key={file.path} route={route} model={model} file={file} />
      ) : (
        <main class="list" key={`${view.key} ${route.path}`}>
          {view.key === "" && <Note>{index.profile?.summary}</Note>}
          {model ? <view.Page route={route} model={model} /> : <Waiting error={error} />}
        </main>
      )}
    </Shell>
  );
}
