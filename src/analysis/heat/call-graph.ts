// Joins a profile, which knows functions by name, to the functions of a linked program.

import { addTo, entryIn } from "../../base/maps.js";
import { OUTSIDE } from "../../binary/code.js";
import type { Program } from "../../binary/program.js";
import { type CallGraph, type GraphEdge, type GraphNode, isColdPart, originsOf } from "../../model/call-graph.js";
import { type CallProfile, ROOT, type Routine } from "../../model/call-profile.js";
import { type LinkedFunction, linkedFunctionsOf } from "./linked-functions.js";

export interface ProfiledFunction extends GraphNode {
  linked: LinkedFunction;
  /** How often it was entered and its highest count, or estimates of them. */
  entries: number;
  peak: number;
  firstCall: number | undefined;
  /** It has no counts of its own, but may well have run. */
  isPresumed: boolean;
}

export interface ProfiledProgram extends CallGraph<ProfiledFunction> {
  /** Those that ran and those that did not. */
  functions: LinkedFunction[];
  /** Callees with no sign of having run. If the profile has missed a function, it is one of these; the likeliest first. */
  nearby: LinkedFunction[];
  /** Where the weights of the calls come from. `binary` is the program's own calls, weighed by the profile. */
  calls: "counted" | "stacks" | "binary";
  /** The share of the profile that lies in functions of the program. */
  matched: number;
}

/** What a profile says of all functions of one name. */
interface Tally {
  weight: number;
  entries: number | undefined;
  peak: number;
  firstCall: number | undefined;
  callees: Map<Tally, number>;
}

/** A function that is known to have run, but has no weight of its own, gets this share of the lightest's. */
const TRACE = 1 / 2;
const PRESUMED = { mostCounters: 4, mostBytes: 400, shareOfCalls: 0.25 } as const;

/** `isOwn` says which of the profile's functions may be the program's. */
export function profiledProgramOf(
  heat: CallProfile,
  program: Program,
  isOwn: (routine: Routine) => boolean,
): ProfiledProgram {
  const tallies = talliesOf(heat, isOwn);
  const functions = linkedFunctionsOf(program);
  const namesOf = ({ names }: LinkedFunction): string[] =>
    heat.hasSymbolNames || isColdPart(names[0]) ? names : [...names, ...names.flatMap(originsOf)];
  const least = [...tallies.values()].reduce((low, { weight }) => (weight > 0 ? Math.min(low, weight) : low), 2 ** 53);
  const nodes: ProfiledFunction[] = [];
  const numbers = new Map<Tally, number>();
  for (const linked of functions) {
    const tally = tallies.get(namesOf(linked).find((name) => tallies.has(name)) ?? "");
    if (!tally) continue;
    const weight = tally.weight || least * TRACE;
    const { entries = weight, firstCall } = tally;
    entryIn(numbers, tally, () => nodes.length);
    nodes.push({
      linked,
      size: linked.size,
      weight,
      entries,
      peak: tally.peak || weight,
      firstCall,
      isPresumed: false,
    });
  }
  const edges = [...numbers].flatMap(([{ callees }, from]) =>
    [...callees].flatMap(([callee, weight]) => {
      const to = numbers.get(callee);
      return to === undefined || to === from ? [] : { from, to, weight, offset: nodes[from].size / 2 };
    }),
  );
  const nearby = addPresumed(program, functions, nodes, heat.idle);
  const hasDirectCalls = heat.hasCallCounts
    ? [...heat.sites.values()].some(({ isIndirect }) => !isIndirect)
    : edges.length > 0;
  const weightOf = (some: Iterable<Tally>): number => [...some].reduce((sum, { weight }) => sum + weight, 0);
  return {
    functions,
    nearby,
    nodes,
    edges: hasDirectCalls ? edges : [...edges, ...ownCallsOf(program, nodes)],
    calls: hasDirectCalls ? (heat.hasCallCounts ? "counted" : "stacks") : "binary",
    matched: weightOf(numbers.keys()) / (weightOf(tallies.values()) || 1),
  };
}

function talliesOf(heat: CallProfile, isOwn: (routine: Routine) => boolean): Map<string, Tally> {
  const { tree } = heat;
  const tallies = new Map<string, Tally>();
  const byRoutine = new Map<Routine, Tally | undefined>();
  const tallyOf = (routine: Routine): Tally | undefined => {
    if (byRoutine.has(routine) || !isOwn(routine)) return byRoutine.get(routine);
    const { name, entries, peak = 0, firstCall } = routine;
    const tally = entryIn(tallies, name, () => ({
      weight: 0,
      entries: undefined,
      peak,
      firstCall,
      callees: new Map(),
    }));
    if (entries !== undefined) tally.entries = (tally.entries ?? 0) + entries;
    byRoutine.set(routine, tally);
    return tally;
  };
  // Each node's function is that of the last frame that is not inlined.
  const hosts: (Tally | undefined)[] = [undefined];
  for (let node = 1; node < tree.length; node++) {
    const { routine, isInlined } = heat.frameAt(node);
    const host = isInlined && tree.first(node) !== ROOT ? hosts[tree.first(node)] : tallyOf(routine);
    hosts.push(host);
    if (!host) continue;
    host.weight += tree.counts[node];
    if (routine.peak === undefined) host.peak = Math.max(host.peak, tree.counts[node]);
  }
  const below = tree.counts.slice(0, tree.length);
  for (let node = heat.hasCallCounts ? 0 : tree.length - 1; node > 0; node--) {
    const [caller, callee] = [hosts[tree.first(node)], hosts[node]];
    below[tree.first(node)] += below[node];
    if (caller && callee && caller !== callee) addTo(caller.callees, callee, below[node]);
  }
  for (const { frames, targets } of heat.hasCallCounts ? heat.sites.values() : [])
    for (const [target, count] of targets) {
      const [caller, callee] = [tallyOf(frames[0].routine), tallyOf(target)];
      if (caller && callee) addTo(caller.callees, callee, count);
      if (callee && target.entries === undefined) callee.entries = (callee.entries ?? 0) + count;
    }
  return tallies;
}

/** Where each direct call or jump in a function is, and the address that it leads to. */
function* callsIn(program: Program, { ranges }: LinkedFunction): Generator<{ offset: number; address: number }> {
  const code = program.code();
  if (!code) return;
  for (const { start, end } of ranges)
    for (const place of code.placesWithin(start, end)) {
      const target = code.targetOf(place);
      if (target !== OUTSIDE) yield { offset: place + code.origin - start, address: code.origin + target };
    }
}

function byStart<Item>(items: Item[], linkedOf: (item: Item) => LinkedFunction): Map<number, Item> {
  return new Map(items.flatMap((item) => linkedOf(item).ranges.map(({ start }) => [start, item] as const)));
}

/**
 * A compiler inlines small functions before it places counters, and their runs then count for their callers. Another
 * build may still call them. So a callee is presumed to have run if the profile lacks it, or it is small enough for that.
 * Returns the other callees.
 */
function addPresumed(
  program: Program,
  functions: LinkedFunction[],
  nodes: ProfiledFunction[],
  idle: CallProfile["idle"],
): LinkedFunction[] {
  const others: { linked: LinkedFunction; unlikeliness: number }[] = [];
  const callees = byStart(functions, (linked) => linked);
  const seen = new Set(nodes.map(({ linked }) => linked));
  for (const { linked: caller, entries: callerEntries, firstCall, isPresumed } of nodes)
    for (const { address } of callsIn(program, caller)) {
      const linked = callees.get(address);
      if (!linked || seen.has(linked) || isColdPart(linked.names[0])) continue;
      seen.add(linked);
      const [counters] = linked.names.flatMap(originsOf).flatMap((name) => idle?.get(name) ?? []);
      const isSmall = counters <= PRESUMED.mostCounters && linked.size <= PRESUMED.mostBytes * linked.ranges.length;
      if (!idle || (counters !== undefined && !isSmall)) {
        others.push({ linked, unlikeliness: counters ?? linked.size });
        continue;
      }
      const entries = Math.max(callerEntries * (isPresumed ? 1 : PRESUMED.shareOfCalls), 1);
      nodes.push({ linked, size: linked.size, weight: entries, entries, peak: entries, firstCall, isPresumed: true });
    }
  return others.sort((left, right) => left.unlikeliness - right.unlikeliness).map(({ linked }) => linked);
}

/** A function's entries are shared out among the direct calls to it, by how often each could have run. */
function ownCallsOf(program: Program, nodes: ProfiledFunction[]): GraphEdge[] {
  const numbers = byStart([...nodes.keys()], (node) => nodes[node].linked);
  const edges: GraphEdge[] = [];
  const offered = new Float64Array(nodes.length);
  nodes.forEach(({ linked, peak }, from) => {
    for (const { offset, address } of callsIn(program, linked)) {
      const to = numbers.get(address);
      if (to === undefined || to === from) continue;
      const weight = Math.min(peak, nodes[to].entries);
      edges.push({ from, to, weight, offset });
      offered[to] += weight;
    }
  });
  for (const edge of edges) edge.weight *= Math.min(nodes[edge.to].entries / offered[edge.to], 1) || 0;
  return edges.filter(({ weight }) => weight > 0);
}
