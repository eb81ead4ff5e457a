import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { formatPercent } from "../../../base/percent.js";
import { firstAtLeast, placeOf } from "../../../base/search.js";
import { MEASURE_HEADINGS, measuresIn } from "../../../model/totals.js";
import type { Catalog, FileEntry } from "../data.js";
import { useKeys } from "./keys.js";
import { LineDetail } from "./line-detail.js";
import { filesInOrder, hasChanges } from "./listing.js";
import { Change, Crumbs, counted, Note, number, Waiting } from "./parts.js";
import { adjust, currentRoute, go, linkTo, type Route } from "./route.js";
import { GapMap, SourceLines } from "./source-lines.js";
import { SourceModel } from "./source-model.js";
import { SourceRow } from "./source-row.js";
import { index, loadFile, useLoaded } from "./store.js";

interface Props {
  route: Route;
  file: FileEntry;
  catalog: Catalog | undefined;
}

export function SourcePage({ route, file, catalog }: Props): VNode {
  const { value: model, error } = useLoaded(async () => {
    const { data, bytes } = await loadFile(file);
    return new SourceModel(file.path, data, bytes);
  }, file);
  const stepFile = (step: 1 | -1): void => {
    const files = filesInOrder(route, catalog);
    const next = files[(files.indexOf(file) + step + files.length) % files.length];
    if (next && next !== file) go({ path: next.path, show: route.show, test: route.test });
  };
  useKeys({ "]": () => stepFile(1), "[": () => stepFile(-1) });
  return (
    <main class="source">
      <div class="toolbar">
        <Crumbs route={route} />
        <span class="scores">
          {measuresIn(file.totals).map((measure) => {
            const tally = file.totals[measure];
            const label = MEASURE_HEADINGS[measure];
            return (
              tally &&
              tally.total > 0 && (
                <span key={measure} data-measure={measure}>
                  {measure === "functions" ? (
                    <a href={linkTo(route, { view: "functions", path: file.path, q: "" })}>{label}</a>
                  ) : (
                    label
                  )}{" "}
                  <strong>{formatPercent(tally.covered, tally.total)}</strong>{" "}
                  <span class="muted">{`${number(tally.covered)}/${number(tally.total)}`}</span>{" "}
                  {measure === "lines" && file.baseline?.totals && (
                    <Change now={tally} before={file.baseline.totals.lines} />
                  )}
                </span>
              )
            );
          })}
        </span>
      </div>
      {model ? <Source route={route} file={file} model={model} stepFile={stepFile} /> : <Waiting error={error} />}
    </main>
  );
}

function Source({
  route,
  file,
  model,
  stepFile,
}: Omit<Props, "catalog"> & { model: SourceModel; stepFile(step: 1 | -1): void }): VNode {
  const { show, test, heat } = route;
  const finder = useRef<HTMLInputElement>(null);
  const [isLost, setLost] = useState(false);
  const selected = Number(route.line) || 0;
  const wanted = useMemo(() => {
    if (show === "changes") return model.linesWithChanges();
    return show === "gaps" ? model.linesWithGaps() : show === "test" && test ? model.linesOfTest(test) : undefined;
  }, [model, show, test]);
  const rows = useMemo(() => model.rowsFor(wanted?.length ? wanted : undefined), [model, wanted]);
  const gaps = useMemo(() => (wanted && show !== "gaps" ? gapsAmong(model, wanted) : model.gaps), [model, wanted]);

  // Keys can come faster than the page is drawn, so each step starts from the address.
  const stepAmong = (lines: number[], step: 1 | -1): void => {
    const from = Number(currentRoute().line) || 0;
    const place = step === 1 ? firstAtLeast(lines, from + 1) % lines.length : firstAtLeast(lines, from) - 1;
    if (lines.length > 0) adjust({ line: String(lines.at(place)) });
  };
  const stepLine = (step: 1 | -1): void =>
    stepAmong(
      rows.filter((row) => row > 0),
      step,
    );
  const toggleHeat = (): void => adjust({ heat: heat ? "" : "1" });
  useKeys({
    n: () => stepAmong(gaps, 1),
    p: () => stepAmong(gaps, -1),
    j: () => stepLine(1),
    k: () => stepLine(-1),
    h: toggleHeat,
    f: () => finder.current?.select(),
    Escape: () => adjust({ line: "" }),
  });
  useLayoutEffect(() => {
    if (route.line === "gap") adjust({ line: String(gaps[0] ?? "") });
  }, [route.line]);
  const find = ({ key }: KeyboardEvent): void => {
    const words = finder.current?.value ?? "";
    if (key === "Escape") finder.current?.blur();
    if (key !== "Enter" || words === "") return;
    const line = /^:?\d+$/.test(words) ? Number(words.replace(":", "")) : model.text?.find(words, selected);
    setLost(line === undefined);
    if (line !== undefined) adjust({ line: String(line), show: rows.includes(line) ? show : "" });
  };
  const place = placeOf(gaps, selected);
  return (
    <>
      <div class="toolbar controls">
        <span class="group">
          <button
            type="button"
            title="Previous gap (p)"
            aria-label="Previous gap"
            disabled={gaps.length === 0}
            onClick={() => stepAmong(gaps, -1)}
          >
            ↑
          </button>
          <button
            type="button"
            title="Next gap (n)"
            aria-label="Next gap"
            disabled={gaps.length === 0}
            onClick={() => stepAmong(gaps, 1)}
          >
            ↓
          </button>
          <span role="status">
            {place >= 0 ? `Gap ${number(place + 1)} of ${number(gaps.length)}` : counted(gaps.length, "gap")}
          </span>
        </span>
        <select
          aria-label="Lines to show"
          value={show}
          onChange={({ currentTarget }) => {
            currentTarget.blur();
            adjust({ show: currentTarget.value });
          }}
        >
          <option value="">All lines</option>
          <option value="gaps">Gaps only</option>
          {(hasChanges(file) || show === "changes") && <option value="changes">Changes only</option>}
          {test && <option value="test">This test's lines</option>}
        </select>
        {(model.data.tests.length > 0 || test) && (
          <select
            aria-label="Test"
            value={test}
            onChange={({ currentTarget }) => {
              currentTarget.blur();
              adjust({ test: currentTarget.value, show: show === "test" && !currentTarget.value ? "" : show });
            }}
          >
            <option value="">All tests</option>
            {[...new Set([...model.data.tests.map(({ name }) => name), test])].filter(Boolean).map((name) => (
              <option key={name} value={name}>
                {name}
              </option>
            ))}
          </select>
        )}
        <button type="button" title="Shade lines by their counts (h)" aria-pressed={heat !== ""} onClick={toggleHeat}>
          Heat
        </button>
        <input
          ref={finder}
          aria-label="Find in file"
          aria-invalid={isLost}
          placeholder="Find, or line number  f"
          spellcheck={false}
          onKeyDown={find}
          onInput={() => setLost(false)}
        />
        {isLost && <span class="loss">Not found</span>}
        <span class="group last">
          <button type="button" title="Previous file ([)" aria-label="Previous file" onClick={() => stepFile(-1)}>
            ‹
          </button>
          <button type="button" title="Next file (])" aria-label="Next file" onClick={() => stepFile(1)}>
            ›
          </button>
        </span>
      </div>
      {!model.text && !index.hidesText && (
        <Note isWarning>This source was not found when the report was made, so only its counts are shown.</Note>
      )}
      {model.data.isChanged && (
        <Note isWarning>This source has changed since it was measured. Counts may stand beside the wrong lines.</Note>
      )}
      {wanted?.length === 0 && <Note>No line here is of that kind, so all are shown.</Note>}
      <div class="panes">
        <SourceLines
          text={model.text}
          rows={rows}
          selected={selected}
          rowOf={(line, key) => (
            <SourceRow
              key={key}
              model={model}
              line={line}
              isSelected={line === selected}
              hasHeat={heat !== ""}
              test={test}
            />
          )}
          map={{ title: "Where the gaps are", shapes: <GapMap model={model} rows={rows} /> }}
        />
        {selected > 0 && <LineDetail key={selected} route={route} model={model} line={selected} />}
      </div>
    </>
  );
}

function gapsAmong(model: SourceModel, wanted: number[]): number[] {
  const lines = model.linesWithGaps().filter((line) => placeOf(wanted, line) >= 0);
  const { numbers } = model.data.lines;
  // A run of missed lines starts again where its part in view does.
  return lines.filter(
    (line, place) =>
      placeOf(model.gaps, line) >= 0 || lines[place - 1] !== numbers[placeOf(numbers, line) - 1] || place === 0,
  );
}
