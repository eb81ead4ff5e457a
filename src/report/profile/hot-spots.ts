import { addTo, entryIn } from "../../base/maps.js";
import { compareText } from "../../base/text.js";
import type { CallProfile, Frame, Routine } from "../../model/call-profile.js";
import type { HotCall, HotFunction, HotLine, HotSpots, IndirectCall } from "./result.js";

/** Each function's own share of a profile, by its name. */
export type Shares = Map<string, number>;

/** Adds up a profile by function, by line and by call. A recursive function counts once in each stack. */
export function hotSpotsOf(profile: CallProfile, nameOf: (name: string) => string, baseline?: Shares): HotSpots {
  const functions = new Map<Routine, HotFunction>();
  const lines = new Map<Routine, Map<string, HotLine & { hosts: Map<Routine, number> }>>();
  const calls = new Map<Routine, Map<Routine, number>>();
  const addCall = (caller: Routine, callee: Routine, weight: number): void =>
    addTo(
      entryIn(calls, caller, () => new Map()),
      callee,
      weight,
    );
  let total = 0;
  for (const { frames, weight } of profile.stacks()) {
    total += weight;
    const called = frames.filter(({ isInlined }, depth) => !isInlined || depth === 0).map(({ routine }) => routine);
    const host = called[called.length - 1];
    for (const routine of new Set(called)) {
      const { name, module, file, line } = routine;
      const own = entryIn(functions, routine, () => ({ name: nameOf(name), module, file, line, self: 0, total: 0 }));
      own.total += weight;
      if (routine === host) own.self += weight;
    }
    for (let depth = 1; depth < called.length && !profile.hasCallCounts; depth++)
      if (!isRepeat(called, depth)) addCall(called[depth - 1], called[depth], weight);
    const { routine, file, line, isInlined } = frames[frames.length - 1];
    if (line < 0) continue;
    const own = entryIn(
      entryIn(lines, routine, () => new Map()),
      `${line} ${file}`,
      () => ({ file, line, function: nameOf(routine.name), inlinedInto: [], weight: 0, hosts: new Map() }),
    );
    own.weight += weight;
    if (isInlined) addTo(own.hosts, host, weight);
  }
  if (profile.hasCallCounts)
    for (const { frames, targets } of profile.sites.values())
      for (const [callee, count] of targets) addCall(frames[0].routine, callee, count);
  const hot: HotSpots = {
    unit: profile.unit,
    callUnit: profile.hasCallCounts ? "calls" : profile.unit,
    total,
    functions: [...functions.values()].sort(
      (left, right) => right.self - left.self || right.total - left.total || compareText(left.name, right.name),
    ),
    lines: heaviestFirst(
      [...lines.values()]
        .flatMap((own) => [...own.values()])
        .map(({ hosts, ...line }) => ({ ...line, inlinedInto: ranked(hosts, nameOf).map(({ name }) => name) })),
      ({ file, line, function: name }) => `${file} ${line} ${name}`,
    ),
    calls: heaviestFirst<HotCall>(
      [...calls].flatMap(([caller, callees]) =>
        ranked(callees, nameOf).map(({ name, weight }) => ({ caller: nameOf(caller.name), callee: name, weight })),
      ),
      ({ caller, callee }) => `${caller} ${callee}`,
    ),
    indirectCalls: indirectCallsOf(profile, nameOf),
  };
  return baseline ? comparedWith(baseline, hot) : hot;
}

function isRepeat(called: Routine[], depth: number): boolean {
  for (
    let earlier = called.indexOf(called[depth], 1);
    earlier < depth;
    earlier = called.indexOf(called[depth], earlier + 1)
  )
    if (called[earlier - 1] === called[depth - 1]) return true;
  return false;
}

function heaviestFirst<Item extends { weight: number }>(items: Item[], keyOf: (item: Item) => string): Item[] {
  return items.sort((left, right) => right.weight - left.weight || compareText(keyOf(left), keyOf(right)));
}

function ranked(weights: Map<Routine, number>, nameOf: (name: string) => string): { name: string; weight: number }[] {
  return heaviestFirst(
    [...weights].map(([{ name }, weight]) => ({ name: nameOf(name), weight })),
    ({ name }) => name,
  );
}

/** The inlined copies of one call count together. */
function indirectCallsOf(profile: CallProfile, nameOf: (name: string) => string): IndirectCall[] {
  const bySite = new Map<Frame, Map<Routine, number>>();
  for (const { frames, isIndirect, targets } of profile.sites.values())
    for (const [callee, weight] of isIndirect ? targets : [])
      addTo(
        entryIn(bySite, frames[frames.length - 1], () => new Map()),
        callee,
        weight,
      );
  const sites = [...bySite].map(([{ routine, file, line }, targets]) => ({
    call: {
      caller: nameOf(routine.name),
      file,
      line: file ? line : Math.max(line, 0),
      targets: ranked(targets, nameOf),
    },
    weight: [...targets.values()].reduce((sum, weight) => sum + weight, 0),
  }));
  return heaviestFirst(sites, ({ call }) => `${call.caller} ${call.line}`).map(({ call }) => call);
}

export function sharesOf({ functions, total }: HotSpots): Shares {
  const shares: Shares = new Map();
  for (const { name, self } of functions) if (self > 0) addTo(shares, name, self / total);
  return shares;
}

/** Functions are matched by name alone, since two builds may lie in different places. */
function comparedWith(baseline: Shares, hot: HotSpots): HotSpots {
  const shares = sharesOf(hot);
  const unclaimed = new Map(baseline);
  const functions = hot.functions.map((own) => {
    const baselineShare = unclaimed.get(own.name) ?? 0;
    unclaimed.delete(own.name);
    return { ...own, baselineShare };
  });
  const gone = [...unclaimed].map(([name, baselineShare]) => ({
    name,
    module: "",
    file: "",
    line: 0,
    self: 0,
    total: 0,
    baselineShare,
  }));
  const overlap = [...shares].reduce((sum, [name, share]) => sum + Math.min(share, baseline.get(name) ?? 0), 0);
  return { ...hot, functions: [...functions, ...gone], overlap: Math.min(Number(overlap.toFixed(12)), 1) };
}
