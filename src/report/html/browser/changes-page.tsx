import type { VNode } from "preact";
import { type Measure, sumTotals } from "../../../model/totals.js";
import { fileColumn } from "./files-page.js";
import { hasChanges, leafOf, Search, sorted, type TreeNode } from "./listing.js";
import { Cards, Change, counted, Note, number } from "./parts.js";
import type { Route } from "./route.js";
import { index, metrics } from "./store.js";
import { type Column, scoreColumns, Table } from "./table.js";

const SHORT_COMMIT = 10;

export function ChangesPage({ route }: { route: Route }): VNode {
  const { diff, baseline } = index;
  const sort = route.sort || (diff ? "patch" : "lost");
  const search = new Search(route.q);
  const matching = index.files.filter(({ path }) => search.matches(path));
  const rows = matching.filter(hasChanges).map((file) => ({
    ...leafOf(file),
    numbers: { gained: file.baseline?.gained ?? 0, lost: file.baseline?.lost ?? 0 },
  }));
  const sum = (key: "gained" | "lost"): number => rows.reduce((total, { numbers }) => total + numbers[key], 0);
  const patch: Measure[] = diff ? ["patch", "patch-branches"] : [];
  const moved = (key: string, heading: string, kind: string, sign: string): Column<TreeNode> => ({
    key,
    heading,
    kind: "number",
    cell: ({ numbers }) =>
      numbers?.[key] ? <span class={kind}>{`${sign} ${number(numbers[key])}`}</span> : <span class="muted">0</span>,
  });
  const change: Column<TreeNode> = {
    key: "change",
    heading: "Change",
    kind: "text",
    cell: ({ file, totals }) =>
      file?.baseline?.totals ? <Change now={totals.lines} before={file.baseline.totals.lines} /> : "new file",
  };
  const columns = [
    fileColumn<TreeNode>(route, { show: "changes" }),
    ...scoreColumns<TreeNode>(patch),
    ...(baseline ? [moved("gained", "Gained", "gain", "▲"), moved("lost", "Lost", "loss", "▼")] : []),
    ...scoreColumns<TreeNode>(["lines"]),
    ...(baseline ? [change] : []),
  ];
  const before = route.q ? sumTotals(matching.flatMap((file) => file.baseline?.totals ?? [])) : baseline?.totals;
  return (
    <>
      <Cards
        totals={sumTotals(matching.map(({ totals }) => totals))}
        measures={[...patch, ...(baseline ? metrics : [])]}
        baseline={baseline && before}
      />
      <Note>
        {diff && (
          <>
            Changes since <code>{diff.base}</code> ({diff.commit.slice(0, SHORT_COMMIT)}).{" "}
          </>
        )}
        {baseline && `Against the baseline: ${counted(sum("gained"), "line")} gained, ${number(sum("lost"))} lost. `}
        {rows.length === 0 && "No measured file has changed."}
      </Note>
      {rows.length > 0 && <Table label="Changes" columns={columns} rows={sorted<TreeNode>(rows, sort)} sort={sort} />}
      {baseline && baseline.removed.length > 0 && (
        <details>
          <summary>{counted(baseline.removed.length, "file")} only in the baseline</summary>
          <pre>{baseline.removed.join("\n")}</pre>
        </details>
      )}
    </>
  );
}
