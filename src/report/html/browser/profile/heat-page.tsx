import type { VNode } from "preact";
import { useLayoutEffect, useMemo } from "preact/hooks";
import type { Routine } from "../../../../model/call-profile.js";
import type { FileEntry } from "../../data.js";
import { useKeys } from "../keys.js";
import { Note, Path, Waiting } from "../parts.js";
import { adjust, go, linkTo } from "../route.js";
import { ShownText } from "../shown-text.js";
import { MAP_STEPS, SourceLines } from "../source-lines.js";
import { pieces } from "../source-row.js";
import { loadFile, useLoaded } from "../store.js";
import { FunctionLink, LineLink, type PageProps } from "./list-pages.js";
import { costOf, heaviestOf, type LineHeat } from "./model.js";

const NO_LINES = new Map<number, LineHeat>();

/** A source, each line with what it costs, the code inlined at it included. */
export function HeatPage({ route, model, file }: PageProps & { file: FileEntry }): VNode {
  const loaded = useLoaded(() => loadFile(file), file);
  const bytes = loaded.value?.bytes;
  const text = useMemo(() => bytes && new ShownText(file.path, bytes), [bytes]);
  const lines = model.lines.get(file.path) ?? NO_LINES;
  const hottest = useMemo(
    () =>
      [...lines]
        .map(([line, heat]) => ({ line, cost: costOf(heat) }))
        .filter(({ cost }) => cost > 0)
        .sort((left, right) => right.cost - left.cost),
    [lines],
  );
  const rows = useMemo(
    () =>
      text
        ? Array.from({ length: text.lineCount }, (_, row) => row + 1)
        : [...lines.keys()].sort((left, right) => left - right),
    [text, lines],
  );
  const selected = Number(route.line) || 0;
  const rank = hottest.findIndex(({ line }) => line === selected);
  const select = (line: number | undefined): void => adjust({ line: String(line ?? selected) });
  useLayoutEffect(() => {
    if (selected === 0 && hottest.length > 0) select(hottest[0].line);
  }, []);
  useKeys({
    n: () => select(hottest[rank + 1]?.line),
    p: () => select(hottest[rank - 1]?.line),
    j: () => select(rows[rows.indexOf(selected) + 1]),
    k: () => select(rows[rows.indexOf(selected) - 1]),
    u: () => go({ view: "sources" }),
    Escape: () => adjust({ line: "" }),
  });
  const warmth = (cost: number): number => Math.sqrt(cost / hottest[0].cost);
  const rowOf = (line: number, key: number): VNode => {
    const heat = lines.get(line);
    const cost = heat ? costOf(heat) : 0;
    const listed = (word: string, weights: Map<Routine, number> | undefined): string[] =>
      weights?.size
        ? [
            `${word} ${heaviestOf(weights)
              .slice(0, 3)
              .map(([{ name }, weight]) => `${name} ${model.share(weight)}`)
              .join(", ")}`,
          ]
        : [];
    const remark = [...listed("inlined:", heat?.inlined), ...listed("under", heat?.called)].join("; ");
    const classes = ["row", cost > 0 && "hot", heat?.inlined.size && "has-inlined", line === selected && "selected"];
    return (
      <div
        key={key}
        class={classes.filter(Boolean).join(" ")}
        data-line={line}
        style={cost > 0 ? { "--heat": warmth(cost).toFixed(2) } : undefined}
      >
        <span class="gutter">
          <span class="line">{line}</span>
          <span class="sign" />
          <span class="count">{cost > 0 && model.share(cost)}</span>
        </span>
        <code>{pieces(text?.lineOf(line) ?? "", text?.tokensOf(line) ?? [], [])}</code>
        {remark && <span class="remark">{remark}</span>}
      </div>
    );
  };
  const shapes = useMemo(
    () => (
      <g>
        {hottest.slice(0, 4 * MAP_STEPS).map(({ line, cost }) => (
          <rect
            key={line}
            class="heat"
            x={0}
            y={(line / (rows.at(-1) ?? line)) * MAP_STEPS}
            width={3}
            height={1}
            opacity={warmth(cost)}
          />
        ))}
      </g>
    ),
    [hottest, rows],
  );
  return (
    <main class="source">
      <div class="toolbar">
        <nav class="crumbs" aria-label="Path">
          <a href={linkTo(route, { view: "sources" })}>All sources</a>
          <span class="muted"> › </span>
          <strong>
            <Path path={file.path} />
          </strong>
        </nav>
        <span class="group last">
          <button
            type="button"
            title="The next hotter line (p)"
            disabled={rank <= 0}
            onClick={() => select(hottest[rank - 1]?.line)}
          >
            Hotter
          </button>
          <button
            type="button"
            title="The next cooler line (n)"
            disabled={rank + 1 >= hottest.length}
            onClick={() => select(hottest[rank + 1]?.line)}
          >
            Cooler
          </button>
        </span>
      </div>
      {loaded.value && !text && (
        <Note isWarning>
          This source was not found, so only its lines' numbers are shown. Use --map-path to say where it is.
        </Note>
      )}
      {loaded.value ? (
        <div class="panes">
          <SourceLines
            text={text}
            rows={rows}
            selected={selected}
            rowOf={rowOf}
            map={{ title: "Where it is hot", shapes }}
          />
          {lines.has(selected) && <LineDetail route={route} model={model} line={selected} heat={lines.get(selected)} />}
        </div>
      ) : (
        <Waiting error={loaded.error} />
      )}
    </main>
  );
}

function LineDetail({ route, model, line, heat }: PageProps & { line: number; heat: LineHeat | undefined }): VNode {
  const section = (title: string, weights: Map<Routine, number> | undefined): VNode | null =>
    weights?.size ? (
      <section>
        <h3>{title}</h3>
        {heaviestOf(weights).map(([{ name, file, line: first }, weight]) => (
          <li key={`${name} ${file}`}>
            {model.share(weight)} {file && <LineLink route={route} file={file} line={first} />}
            <FunctionLink route={route} name={name} />
          </li>
        ))}
      </section>
    ) : null;
  return (
    <aside aria-label="Line">
      <h2>Line {line}</h2>
      <p>{model.share(heat?.self ?? 0)} in its own code</p>
      {section("Inlined here", heat?.inlined)}
      {section("Under its calls", heat?.called)}
      {section("Runs as part of", heat?.hosts)}
    </aside>
  );
}
