import type { ProfiledFunction, ProfiledProgram } from "../../analysis/heat/call-graph.js";
import type { LinkedFunction } from "../../analysis/heat/linked-functions.js";
import type { AddressRange } from "../../base/range-map.js";
import { isColdPart, originsOf } from "../../model/call-graph.js";
import type { CodeExtent } from "../../report/order/result.js";
import { ORDER_ALGORITHMS } from "./algorithms.js";
import { densityOf } from "./chains.js";

export interface OrderSettings {
  algorithm: keyof typeof ORDER_ALGORITHMS | "first-call";
  /** Lighter calls are ignored. */
  edgeCutoff: { weight: number } | { shareOfHeaviest: number };
  nodeWeight: "self" | "entry" | "max";
  groupsByPrefix: boolean;
}

export interface FunctionOrder {
  ran: LinkedFunction[];
  /** What those call, and the parts that were split from them. */
  nearby: LinkedFunction[];
  cold: LinkedFunction[];
}

const PAGE_BYTES = 4096;
const FUNCTION_ALIGNMENT = 16;
/** These come from the C library's start-up files, which no profile covers but every run enters. */
const START_UP_CODE = /^(_start|(de)?register_tm_clones|__do_global_dtors_aux|frame_dummy|__libc_csu_(init|fini))$/;
/** What GCC and Clang put in `.text.startup`. */
const RUNS_AT_START = /^(main$|_GLOBAL__sub_[ID]_|__cxx_global_var_init|_Z\d+__static_initialization_and)/;
const PREFIXES = ["hot", "", "startup", "exit", "unlikely"];

export function isStartUpCode({ names }: LinkedFunction): boolean {
  return START_UP_CODE.test(names[0]);
}

export function orderOf(program: ProfiledProgram, settings: OrderSettings): FunctionOrder {
  const sorted = sortedNodes(program, settings).map(({ linked }) => linked);
  const placed = new Set(sorted);
  const groupOf = (linked: LinkedFunction): number =>
    isColdPart(linked.names[0]) ? PREFIXES.length : settings.groupsByPrefix ? PREFIXES.indexOf(prefixOf(linked)) : 0;
  if (settings.algorithm !== "first-call") sorted.sort((left, right) => groupOf(left) - groupOf(right));
  const names = new Set(sorted.flatMap((linked) => linked.names));
  const isSplitFromHot = ({ names: [name] }: LinkedFunction): boolean =>
    isColdPart(name) && names.has(originsOf(name)[1]);
  const isLeft = (linked: LinkedFunction): boolean => !placed.has(linked) && !isStartUpCode(linked);
  const nearby = [...program.nearby, ...program.functions.filter(isSplitFromHot)].filter(isLeft);
  for (const linked of nearby) placed.add(linked);
  return {
    ran: [...sorted.filter((linked) => !isStartUpCode(linked)), ...program.functions.filter(isStartUpCode)],
    nearby,
    cold: program.functions.filter(isLeft),
  };
}

function sortedNodes({ nodes, edges }: ProfiledProgram, settings: OrderSettings): ProfiledFunction[] {
  const { algorithm, edgeCutoff, nodeWeight } = settings;
  const timeOf = ({ firstCall }: ProfiledFunction): number => firstCall ?? Number.MAX_SAFE_INTEGER;
  if (algorithm === "first-call") return nodes.toSorted((left, right) => timeOf(left) - timeOf(right));
  // The presumed come last in the graph. Among the rest, those of them that did not run would thin out the hottest code.
  const known = nodes.filter(({ isPresumed }) => !isPresumed);
  const heaviest = edges.reduce((most, { weight }) => Math.max(most, weight), 0);
  const least = "weight" in edgeCutoff ? edgeCutoff.weight : heaviest * edgeCutoff.shareOfHeaviest;
  const field = ({ self: "weight", entry: "entries", max: "peak" } as const)[nodeWeight];
  const sorted = ORDER_ALGORITHMS[algorithm]({
    nodes: known.map((node) => ({ size: node.size, weight: node[field] })),
    edges: edges.filter(({ from, to, weight }) => weight >= least && Math.max(from, to) < known.length),
  });
  const presumed = nodes.slice(known.length).sort((left, right) => densityOf(left) - densityOf(right));
  return [...presumed, ...sorted.map((node) => known[node])];
}

/** A linker keeps a section's prefix only if it is asked to, but some show in the function's name. */
function prefixOf({ section, names }: LinkedFunction): string {
  const kept = section.slice(".text.".length);
  return kept !== "" && PREFIXES.includes(kept) ? kept : RUNS_AT_START.test(names[0]) ? "startup" : "";
}

export function extentOf(ranges: AddressRange[]): CodeExtent {
  const pages = new Set<number>();
  let [first, last] = [Number.POSITIVE_INFINITY, 0];
  for (const { start, end } of ranges) {
    for (let page = Math.floor(start / PAGE_BYTES); page * PAGE_BYTES < end; page++) pages.add(page);
    [first, last] = [Math.min(first, start), Math.max(last, end)];
  }
  return { pages: pages.size, span: Math.max(last - first, 0) };
}

/** Where functions will lie if a linker puts them one after another. */
export function packed(functions: LinkedFunction[]): AddressRange[] {
  let next = 0;
  return functions
    .flatMap(({ ranges }) => ranges)
    .map(({ start, end }) => {
      const range = { start: next, end: next + end - start };
      next = Math.ceil(range.end / FUNCTION_ALIGNMENT) * FUNCTION_ALIGNMENT;
      return range;
    });
}
