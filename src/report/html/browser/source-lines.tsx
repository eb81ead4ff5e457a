import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { adjust } from "./route.js";
import type { ShownText } from "./shown-text.js";
import type { SourceModel } from "./source-model.js";
import { index } from "./store.js";

/** As in the style sheet. */
const ROW_HEIGHT = 20;
/** Up to this many rows are all drawn, so that the browser's own search and printing see them. */
const DRAWN_WHOLE = 1500;
const SPARE_ROWS = 20;
/** Browsers cap an element's height. Past this, a pixel of scrolling stands for more than one. */
const GREATEST_HEIGHT = 10_000_000;
export const MAP_STEPS = 250;

interface Props {
  text: ShownText | undefined;
  rows: number[];
  selected: number;
  rowOf(line: number, key: number): VNode;
  /** Shapes for the strip beside the text, which is 3 wide and `MAP_STEPS` high. */
  map: { title: string; shapes: VNode };
}

/** Draws only the rows that are in view. */
export function SourceLines({ text, rows, selected, rowOf, map }: Props): VNode {
  const scroller = useRef<HTMLDivElement>(null);
  const [scrollTop, setScrollTop] = useState(0);
  const [height, setHeight] = useState(innerHeight);
  const fullHeight = rows.length * ROW_HEIGHT;
  const scale = fullHeight > GREATEST_HEIGHT ? (fullHeight - height) / (GREATEST_HEIGHT - height) : 1;
  const centre = (row: number): void => {
    if (!scroller.current) return;
    scroller.current.scrollTop = (row * ROW_HEIGHT - scroller.current.clientHeight / 3) / scale;
    setScrollTop(scroller.current.scrollTop);
  };
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => setHeight(entry.contentRect.height));
    if (scroller.current) observer.observe(scroller.current);
    // Then the arrow keys scroll at once.
    if (document.activeElement === document.body) scroller.current?.focus();
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => {
    const row = rows.indexOf(selected);
    const top = row * ROW_HEIGHT - (scroller.current?.scrollTop ?? 0) * scale;
    if (row >= 0 && (top < 0 || top + 2 * ROW_HEIGHT > (scroller.current?.clientHeight ?? 0))) centre(row);
  }, [selected, rows]);

  const isWhole = rows.length <= DRAWN_WHOLE;
  const first = isWhole
    ? 0
    : Math.max(Math.min(Math.floor((scrollTop * scale) / ROW_HEIGHT), rows.length) - SPARE_ROWS, 0);
  const end = isWhole ? rows.length : first + Math.ceil(height / ROW_HEIGHT) + 2 * SPARE_ROWS;
  const select = ({ target }: MouseEvent): void => {
    const line = (target as Element).closest<HTMLElement>(".row")?.dataset.line;
    if (getSelection()?.isCollapsed === false) return;
    if (line) adjust({ line: Number(line) === selected ? "" : line });
    else if ((target as Element).closest(".skipped")) adjust({ show: "" });
  };
  useLayoutEffect(() => {
    const element = scroller.current;
    element?.addEventListener("click", select);
    return () => element?.removeEventListener("click", select);
  });
  const style = {
    height: `${Math.min(fullHeight, GREATEST_HEIGHT)}px`,
    tabSize: index.tabSize,
    "--digits": String(Math.max(text?.lineCount ?? 0, rows.at(-1) ?? 0)).length,
    "--columns": isWhole ? 0 : text?.longestLine,
  };
  return (
    <div class="lines">
      <div
        class="scroller"
        ref={scroller}
        tabIndex={-1}
        onScroll={isWhole ? undefined : ({ currentTarget }) => setScrollTop(currentTarget.scrollTop)}
      >
        <div class="sheet" style={style}>
          <div style={{ transform: `translateY(${first * ROW_HEIGHT - scrollTop * (scale - 1)}px)` }}>
            {rows.slice(first, end).map((line, offset) => rowOf(line, line > 0 ? line : -1 - first - offset))}
          </div>
        </div>
      </div>
      {fullHeight > height && (
        <svg
          class="map"
          viewBox={`0 0 3 ${MAP_STEPS}`}
          preserveAspectRatio="none"
          onPointerDown={({ clientY, currentTarget }) => {
            const { top, height } = currentTarget.getBoundingClientRect();
            centre(Math.floor(((clientY - top) / height) * rows.length));
          }}
        >
          <title>{map.title}</title>
          {map.shapes}
        </svg>
      )}
    </div>
  );
}

/** Where the gaps are in the whole file. Missed lines are wide, and partly missed ones narrow. */
export function GapMap({ model, rows }: { model: SourceModel; rows: number[] }): VNode {
  return useMemo(() => {
    const gaps = new Set(model.linesWithGaps());
    const missed = new Uint32Array(MAP_STEPS);
    const partial = new Uint32Array(MAP_STEPS);
    rows.forEach((line, row) => {
      if (gaps.has(line)) (model.countOf(line) === 0 ? missed : partial)[Math.floor((row / rows.length) * MAP_STEPS)]++;
    });
    const rowsPerStep = Math.max(rows.length / MAP_STEPS, 1);
    const height = Math.max(MAP_STEPS / rows.length, 1);
    const bars = (counts: Uint32Array, x: number, width: number, kind: string): VNode[] =>
      [...counts].flatMap((count, y) =>
        count > 0 ? (
          <rect
            key={`${kind}${y}`}
            class={kind}
            x={x}
            y={y}
            width={width}
            height={height}
            opacity={Math.min(0.25 + count / rowsPerStep, 1)}
          />
        ) : (
          []
        ),
      );
    return <g>{[...bars(missed, 0, 2, "missed"), ...bars(partial, 2, 1, "partial")]}</g>;
  }, [model, rows]);
}
