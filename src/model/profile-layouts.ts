// The same counts can stand under whole contexts, nested in the functions that inline them, or flat.

import { type FunctionSamples, type Location, saturated } from "./function-samples.js";
import { contextOf, SampleProfile } from "./sample-profile.js";

/** Moves each context into its caller's, as if it were inlined there. The given profile is used up. */
export function nested(profile: SampleProfile): SampleProfile {
  if (!profile.traits.isContextSensitive) return profile;
  const result = new SampleProfile({ ...profile.traits, isContextSensitive: false });
  for (const samples of [...profile.functions.values()].sort(
    (left, right) => right.callers.length - left.callers.length,
  )) {
    const { callers } = samples;
    const last = callers.at(-1);
    const caller = last && profile.functions.get(contextOf(last.name, callers.slice(0, -1)));
    samples.callers = [];
    if (last && caller) inline(caller, last.location, samples);
    else result.add(samples);
  }
  return result;
}

/** The counts of the call give way to those of the callee. */
function inline(caller: FunctionSamples, location: Location, callee: FunctionSamples): void {
  caller.calleesAt(location).set(callee.name, callee);
  caller.total = saturated(caller.total + callee.total);
  const line = caller.lines.get(location);
  if (!line) return;
  const calls = line.count - excess(line.count, line.targets?.get(callee.name) ?? 0n);
  line.targets?.delete(callee.name);
  line.count -= calls;
  if (line.count === 0n) caller.lines.delete(location);
  caller.total = excess(caller.total, calls);
}

/** Gives each function one entry with all its counts, as if nothing were inlined. */
export function flattened(profile: SampleProfile): SampleProfile {
  if (profile.traits.isContextSensitive) return profile.withoutContexts();
  const result = new SampleProfile(profile.traits);
  const addOutlined = (samples: FunctionSamples): void => {
    const isNew = !result.functions.has(samples.name);
    const own = result.functionOf(samples.name);
    if (isNew) Object.assign(own, { checksum: samples.checksum, attributes: samples.attributes });
    const addLine = (location: Location, count: bigint, targets: Iterable<[string, bigint]>): void => {
      own.lineAt(location).count = saturated(own.lineAt(location).count + count);
      for (const [target, calls] of targets) own.addCalls(location, target, calls);
    };
    for (const [location, { count, targets }] of samples.lines) addLine(location, count, targets ?? []);
    let { total } = samples;
    for (const [location, callee] of samples.orderedInlined()) {
      const calls = callee.firstCount();
      addLine(location, calls, [[callee.name, calls]]);
      total = excess(total, callee.total) + calls;
      addOutlined(callee);
    }
    own.total = saturated(own.total + total);
    own.head = own.firstCount();
  };
  for (const samples of profile.functions.values()) addOutlined(samples);
  return result;
}

export interface ColdContexts {
  /** A context with a smaller total is cold. */
  threshold: bigint;
  /** Cut each to its last frames, and add up those that are then alike. */
  keptFrames: number | undefined;
  /** Drop what is still cold: all of it, or only the functions without callers. */
  drop: "none" | "all" | "base";
}

export function reduceColdContexts(profile: SampleProfile, { threshold, keptFrames, drop }: ColdContexts): void {
  const isCold = ({ total }: FunctionSamples): boolean => total < threshold;
  if (keptFrames === undefined) {
    if (drop !== "none")
      profile.keepOnly((samples) => !isCold(samples) || (drop === "base" && samples.callers.length > 0));
    return;
  }
  const shortened = new SampleProfile();
  for (const samples of profile.functions.values()) {
    const { callers } = samples;
    if (isCold(samples))
      shortened.add(samples, 1n, undefined, callers.slice(Math.max(callers.length + 1 - keptFrames, 0)));
  }
  profile.keepOnly((samples) => !isCold(samples));
  for (const [context, samples] of shortened.functions)
    if (drop === "none" || !isCold(samples) || profile.functions.has(context)) profile.add(samples);
}

function excess(count: bigint, over: bigint): bigint {
  return count > over ? count - over : 0n;
}
