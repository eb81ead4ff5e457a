// Without contexts, a profile has an entry for each function of the program, with its inlined code nested inside.

import { entryIn } from "../../base/maps.js";
import type { Scope } from "../../binary/dwarf/scopes.js";
import type { ProbeScope, PseudoProbes } from "../../binary/pseudo-probes.js";
import { type FunctionSamples, locationOf } from "../../model/function-samples.js";
import type { RunCounts } from "../../model/run-counts.js";
import { SampleProfile } from "../../model/sample-profile.js";
import { instructionCounts } from "./profile-source.js";
import { profileNameOf, type SourceCode, type SourceFunction, type SourceLine } from "./source-code.js";

/** An estimate spreads samples evenly over instructions, so totals stay in proportion to time if all weigh the same. */
const USUAL_INSTRUCTION_BYTES = 4;

/** A count of 0 tells the compiler that a line is cold, so every instruction of these functions gets a count. */
function visitCounts(
  { ranges }: RunCounts,
  source: SourceCode,
  functions: SourceFunction[] | undefined,
  visit: (place: number, count: number) => void,
): void {
  const counts = instructionCounts(ranges, source.code);
  const starts = Int32Array.from(ranges, ({ from }) => from).sort();
  for (const { parts } of functions ?? new Set([...starts].flatMap((from) => source.functionAt(from) ?? []))) {
    for (const part of parts) {
      for (const place of source.instructionsOf(part)) {
        visit(place, counts.get(place) ?? 0);
        counts.delete(place);
      }
    }
  }
  for (const [place, count] of counts) visit(place, count);
}

/** A line ran as often as its hottest instruction. */
export function raiseLine(samples: FunctionSamples, line: SourceLine, count: number, source: SourceCode): void {
  const own = samples.lineAt(source.locationOf(line));
  const runs = count * source.discriminators.copiesOf(line.discriminator);
  if (runs > 0 && runs > own.count) own.count = BigInt(runs);
}

export function lineProfileOf(
  counts: RunCounts,
  source: SourceCode,
  isEstimated: boolean,
  zeroed?: SourceFunction[],
): SampleProfile {
  const profile = new SampleProfile();
  const known = new Map<Scope, { samples: FunctionSamples; bytes: number }>();
  const entryOf = (scope: Scope): { samples: FunctionSamples; bytes: number } =>
    entryIn(known, scope, () => {
      const [name, call] = [profileNameOf(scope.definition.name), source.callOf(scope)];
      return {
        samples: call ? samplesOf(call.scope).inlinedAt(source.locationOf(call), name) : profile.functionOf(name),
        bytes: 0,
      };
    });
  const samplesOf = (scope: Scope): FunctionSamples => entryOf(scope).samples;
  visitCounts(counts, source, zeroed, (place, count) => {
    const line = source.lineAt(place);
    if (!line) return;
    const entry = known.get(line.scope) ?? entryOf(line.scope);
    raiseLine(entry.samples, line, count, source);
    entry.bytes += count * (isEstimated ? USUAL_INSTRUCTION_BYTES : source.code.lengthAt(place));
  });
  for (const [inner, { bytes }] of known)
    for (let scope: Scope | undefined = inner; scope && bytes > 0; scope = scope.caller)
      samplesOf(scope).total += BigInt(bytes);
  for (const { from, to, count } of counts.branches) {
    const callee = source.calleeAt(to);
    if (callee === undefined) continue;
    const line = source.lineAt(from);
    if (line) samplesOf(line.scope).addCalls(source.locationOf(line), callee, BigInt(count));
    profile.functionOf(callee).head += BigInt(count);
  }
  return profile;
}

export function probeProfileOf(
  counts: RunCounts,
  source: SourceCode,
  probes: PseudoProbes,
  zeroed?: SourceFunction[],
): SampleProfile {
  const profile = new SampleProfile({ hasProbes: true });
  const { origin } = source.code;
  const known = new Map<ProbeScope, FunctionSamples>();
  const samplesOf = (scope: ProbeScope): FunctionSamples =>
    entryIn(known, scope, () => {
      const { name, checksum } = scope.function;
      const caller = callerOf(scope);
      return Object.assign(
        caller ? samplesOf(caller).inlinedAt(locationOf(scope.callIndex), name) : profile.functionOf(name),
        { checksum },
      );
    });
  visitCounts(counts, source, zeroed, (place, count) => {
    for (const { owner, index, discriminator } of probes.at(origin + place)) {
      const samples = known.get(owner) ?? samplesOf(owner);
      const line = samples.lineAt(locationOf(index, discriminator));
      if (count === 0) continue;
      const runs = BigInt(count);
      line.count += runs;
      if (index === 1) samples.head += runs;
      for (let scope: ProbeScope | undefined = owner; scope; scope = callerOf(scope)) samplesOf(scope).total += runs;
    }
  });
  for (const { from, to, count } of counts.branches) {
    const probe = probes.callAt(origin + from);
    const callee = probe && source.calleeAt(to);
    if (probe && callee !== undefined) samplesOf(probe.owner).addCalls(locationOf(probe.index), callee, BigInt(count));
  }
  return profile;
}

/** A call that has lost its probe cannot be named, so what is inlined there stands alone. */
export function callerOf({ caller, callIndex }: ProbeScope): ProbeScope | undefined {
  return callIndex === 0 ? undefined : caller;
}
