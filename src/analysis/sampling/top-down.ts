import { compareText } from "../../base/text.js";

/** For each function, how often it calls each other. */
export type CallWeights = Map<string, Map<string, number>>;

/** Callers before their callees. Within a cycle, the hottest calls are the ones that point forwards. */
export function topDownOrder(graph: CallWeights): string[] {
  const callees = new Map([...graph].map(([name, calls]) => [name, [...calls.keys()].sort(compareText)]));
  return cyclesIn(callees)
    .reverse()
    .flatMap((cycle) => (cycle.length === 1 ? cycle : orderWithin(cycle, graph, callees)));
}

/** Tarjan's strongly connected components, callees first. */
function cyclesIn(callees: Map<string, string[]>): string[][] {
  const cycles: string[][] = [];
  const visitOf = new Map<string, number>();
  const unplaced: string[] = [];
  const path: { name: string; next: number; earliest: number }[] = [];
  const enter = (name: string): void => {
    path.push({ name, next: 0, earliest: visitOf.size });
    visitOf.set(name, visitOf.size);
    unplaced.push(name);
  };
  for (const start of [...callees.keys()].sort(compareText)) {
    if (!visitOf.has(start)) enter(start);
    for (let step = path.at(-1); step; step = path.at(-1)) {
      const callee = callees.get(step.name)?.[step.next++];
      if (callee !== undefined) {
        if (visitOf.has(callee)) step.earliest = Math.min(step.earliest, visitOf.get(callee) ?? 0);
        else enter(callee);
        continue;
      }
      path.pop();
      const caller = path.at(-1);
      if (caller) caller.earliest = Math.min(caller.earliest, step.earliest);
      if (step.earliest !== visitOf.get(step.name)) continue;
      const cycle = unplaced.splice(unplaced.lastIndexOf(step.name)).reverse();
      for (const name of cycle) visitOf.set(name, Number.POSITIVE_INFINITY);
      cycles.push(cycle);
    }
  }
  return cycles;
}

/** Keeps a spanning tree of the heaviest calls, and follows it breadth first. */
function orderWithin(cycle: string[], graph: CallWeights, callees: Map<string, string[]>): string[] {
  const members = new Map(
    cycle.map((name) => [name, { name, group: [name], waitsFor: 0, leadsTo: new Set<string>() }]),
  );
  const calls = [...members.values()]
    .flatMap((caller) =>
      (callees.get(caller.name) ?? []).flatMap((name) => {
        const callee = members.get(name);
        return callee ? { caller, callee, weight: graph.get(caller.name)?.get(name) ?? 0 } : [];
      }),
    )
    .sort((left, right) => right.weight - left.weight);
  for (const { caller, callee } of calls) {
    if (caller.group === callee.group) continue;
    const [small, large] = [caller.group, callee.group].sort((left, right) => left.length - right.length);
    for (const name of small) Object.assign(members.get(name) ?? {}, { group: large });
    large.push(...small);
    caller.leadsTo.add(callee.name);
    callee.waitsFor++;
  }
  const order = [...new Set(calls.map(({ caller }) => caller).filter(({ waitsFor }) => waitsFor === 0))];
  for (const { leadsTo } of order) {
    for (const name of [...leadsTo].sort(compareText)) {
      const callee = members.get(name);
      if (callee && --callee.waitsFor === 0) order.push(callee);
    }
  }
  return order.map(({ name }) => name);
}
