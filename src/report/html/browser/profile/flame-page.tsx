import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { entryIn } from "../../../../base/maps.js";
import { compareText } from "../../../../base/text.js";
import type { CallProfile, Routine } from "../../../../model/call-profile.js";
import { useKeys } from "../keys.js";
import { Search } from "../listing.js";
import { Note } from "../parts.js";
import { go, linkTo } from "../route.js";
import type { PageProps } from "./list-pages.js";

const ROW_HEIGHT = 20;
/** A box with less of the width than this could not be seen. */
const NARROWEST = 0.001;

interface Flame {
  routine: Routine | undefined;
  isInlined: boolean;
  self: number;
  total: number;
  children: Flame[];
}

/** Joins the frames of one function, whichever line they are at. */
function flamesOf(profile: CallProfile): Flame {
  const { tree } = profile;
  const made = (routine?: Routine, isInlined = false): Flame => ({
    routine,
    isInlined,
    self: 0,
    total: 0,
    children: [],
  });
  const flames = [made()];
  const known = new Map<Flame, Map<Routine, Flame>>();
  for (let node = 1; node < tree.length; node++) {
    const [outer, { routine, isInlined }] = [flames[tree.first(node)], profile.frameAt(node)];
    flames.push(
      entryIn(
        entryIn(known, outer, () => new Map()),
        routine,
        () => outer.children[outer.children.push(made(routine, isInlined)) - 1],
      ),
    );
    flames[node].self += tree.counts[node];
  }
  for (const flame of [...new Set(flames)].reverse()) {
    flame.total = flame.children.reduce((sum, { total }) => sum + total, flame.self);
    flame.children.sort(
      (left, right) => right.total - left.total || compareText(left.routine?.name ?? "", right.routine?.name ?? ""),
    );
  }
  return flames[0];
}

function foundIn(flame: Flame, isFound: (flame: Flame) => boolean): number {
  return isFound(flame) ? flame.total : flame.children.reduce((sum, child) => sum + foundIn(child, isFound), 0);
}

/** Callers are on top. The route's `show` is the way down to the box that fills the width. */
export function FlamePage({ route, model }: PageProps): VNode {
  const root = useMemo(() => flamesOf(model.profile), [model]);
  const way = [{ flame: root, show: "" }];
  for (const step of route.show.split(".").filter(Boolean)) {
    const { flame, show } = way[way.length - 1];
    if (flame.children[Number(step)]) way.push({ flame: flame.children[Number(step)], show: `${show}.${step}` });
  }
  const { flame: zoomed, show: zoomedShow } = way[way.length - 1];
  useKeys({ u: () => go({ view: route.view, show: way.at(-2)?.show }), Escape: () => go({ view: route.view, q: "" }) });
  const search = new Search(route.q);
  const isFound = ({ routine }: Flame): boolean =>
    route.q.trim() !== "" && routine !== undefined && search.matches(routine.name);
  const boxes: VNode[] = [];
  let rows = 0;
  const draw = (flame: Flame, show: string, depth: number, left: number, isOuter: boolean): void => {
    const { routine, isInlined, self, total } = flame;
    const width = Math.min(total / zoomed.total, 1);
    if (width < NARROWEST) return;
    rows = Math.max(rows, depth + 1);
    const name = routine?.name ?? "all";
    boxes.push(
      <a
        key={show}
        class={isFound(flame) ? "found" : isOuter || !routine ? "outer" : isInlined ? "inlined" : undefined}
        href={linkTo(route, { view: route.view, show })}
        title={`${name}${isInlined ? " (inlined)" : ""}\n${model.share(total)} in all, ${model.share(self)} in its own lines`}
        style={{
          top: `${depth * ROW_HEIGHT}px`,
          left: `${100 * left}%`,
          width: `${100 * width}%`,
          "--heat": (self / total).toFixed(2),
        }}
      >
        {name}
      </a>,
    );
    let next = left;
    for (const [place, child] of isOuter ? [] : flame.children.entries()) {
      draw(child, `${show}.${place}`, depth + 1, next, false);
      next += child.total / zoomed.total;
    }
  };
  for (const [depth, { flame, show }] of way.slice(0, -1).entries()) draw(flame, show, depth, 0, true);
  draw(zoomed, zoomedShow, way.length - 1, 0, false);
  return (
    <>
      <Note>
        {zoomed.routine ? (
          <>
            <a href={linkTo(route, { view: "functions", path: zoomed.routine.name, q: "" })}>{zoomed.routine.name}</a>{" "}
            has {model.share(zoomed.total)} here.
          </>
        ) : (
          "Click a box to zoom in. Inlined code is blue and in italics."
        )}
        {route.q.trim() !== "" && ` The search matches ${model.share(foundIn(root, isFound))}.`}
      </Note>
      <div class="flames" style={{ height: `${rows * ROW_HEIGHT}px` }}>
        {boxes}
      </div>
    </>
  );
}
