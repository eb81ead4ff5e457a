import { entryIn } from "../../base/maps.js";
import { OUTSIDE } from "../../binary/code.js";
import type { Scope } from "../../binary/dwarf/scopes.js";
import { FLOW } from "../../binary/instructions.js";
import type { Caller } from "../../model/function-samples.js";
import { type AddressProfile, emptyRunCounts, type RunCounts } from "../../model/run-counts.js";
import { contextOf } from "../../model/sample-profile.js";
import { estimateRuns } from "./estimate.js";
import { Frames } from "./frames.js";
import { type ContextLimits, shortened } from "./recursion.js";
import { passageOf, passagesIn, type SampleCounter } from "./sample-counter.js";
import type { SourceCode } from "./source-code.js";
import type { Unwinder } from "./unwinder.js";

/** The first two instructions of a function and its last two are taken to set up and take down its frame. */
export function frameUnsettledIn(source: SourceCode): (place: number) => boolean {
  const { code } = source;
  const isStart = (place: number): boolean => source.partAt(place)?.start === code.origin + place;
  const known = new Map<number, boolean>([[OUTSIDE, false]]);
  return (place) =>
    entryIn(
      known,
      place,
      () =>
        isStart(place) ||
        isStart(code.before(place)) ||
        code.flowAt(place) === FLOW.return ||
        code.flowAt(code.after(place)) === FLOW.return,
    );
}

/** `usesProbes` keeps contexts as addresses. */
export function addressProfileOf(
  counter: SampleCounter,
  source: SourceCode,
  usesProbes: boolean,
  limits: ContextLimits,
): AddressProfile {
  const { unwinder } = counter;
  if (!counter.hasBranches)
    return { isContextSensitive: false, isEstimated: true, contexts: [estimateRuns(counter, source)] };
  const ranges = passagesIn(counter.ranges).filter(({ from, to }) => source.code.fallsThrough(from, to));
  const branches = passagesIn(counter.branches);
  if (unwinder.branches.length === 0)
    return { isContextSensitive: false, isEstimated: false, contexts: [{ ...emptyRunCounts(), ranges, branches }] };
  // Samples that have no stack count as having no callers.
  for (const { from, to, count } of ranges) unwinder.ranges.add(0, from, to, count);
  for (const { from, to, count } of branches) unwinder.branches.add(0, from, to, count);
  const contexts = usesProbes ? byCalls(unwinder, limits) : byFrames(unwinder, source, limits);
  return { isContextSensitive: true, isEstimated: false, contexts };
}

function byCalls(unwinder: Unwinder, limits: ContextLimits): RunCounts[] {
  const contexts = new Map<string, RunCounts>();
  const byStack: RunCounts[] = new Array(unwinder.stacks.length);
  for (const kind of ["ranges", "branches"] as const) {
    const table = unwinder[kind];
    for (let entry = 0; entry < table.length; entry++) {
      const stack = table.first(entry);
      if (!byStack[stack]) {
        const calls = shortened(unwinder.callsOf(stack), limits);
        byStack[stack] = entryIn(contexts, calls.join(), () => emptyRunCounts(calls));
      }
      byStack[stack][kind].push(passageOf(table, entry));
    }
  }
  return [...contexts.values()];
}

/** Inlined code has a context of its own, so a range is cut wherever it enters or leaves some. */
function byFrames(unwinder: Unwinder, source: SourceCode, limits: ContextLimits): RunCounts[] {
  const { code } = source;
  const frames = new Frames();
  const scopes = new Map<number, Scope | null>();
  const scopeAt = (place: number): Scope | null => entryIn(scopes, place, () => source.lineAt(place)?.scope ?? null);
  const stacksAt = new Map<number, Caller[]>();
  const framesAt = (place: number): Caller[] =>
    entryIn(stacksAt, place, () => {
      const line = source.lineAt(place);
      return line ? source.framesOf(line).map(({ name, location }) => frames.of(name, location)) : [];
    });
  const contexts = new Map<string, RunCounts>();
  const byStack = new Map<number, Map<Scope | null, RunCounts>>();
  const contextAt = (stack: number, place: number): RunCounts =>
    entryIn(
      entryIn(byStack, stack, () => new Map()),
      scopeAt(place),
      () => {
        const parts = [...unwinder.callsOf(stack), place].map(framesAt);
        // A context starts after the last frame without debug information, such as the start-up code's.
        const all = parts.slice(parts.findLastIndex(({ length }) => length === 0) + 1).flat();
        const leaf = all.pop();
        if (!leaf) return entryIn(contexts, "", () => emptyRunCounts([], []));
        const callers = shortened(all, limits);
        const make = (): RunCounts =>
          emptyRunCounts([], [...callers, frames.of(leaf.name, 0)], framesAt(place).length > 1);
        return entryIn(contexts, contextOf(leaf.name, callers), make);
      },
    );
  const { ranges, branches } = unwinder;
  for (let entry = 0; entry < ranges.length; entry++) {
    const { from, to, count } = passageOf(ranges, entry);
    for (let first = from, last = from; last <= to; last = code.after(last)) {
      if (last < to && scopeAt(last) && isSameInlining(framesAt(last), framesAt(code.after(last)))) continue;
      contextAt(ranges.first(entry), first).ranges.push({ from: first, to: last, count });
      first = code.after(last);
    }
  }
  for (let entry = 0; entry < branches.length; entry++)
    contextAt(branches.first(entry), branches.second(entry)).branches.push(passageOf(branches, entry));
  return [...contexts.values()];
}

function isSameInlining(one: Caller[], other: Caller[]): boolean {
  return (
    one.length === other.length &&
    one.every(
      (frame, depth) => frame === other[depth] || (depth === one.length - 1 && frame.name === other[depth].name),
    )
  );
}
