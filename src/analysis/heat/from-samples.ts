import type { CallProfile, Frame, Routine } from "../../model/call-profile.js";
import { type FunctionSamples, type Location, lineOffsetOf } from "../../model/function-samples.js";
import { type SampleProfile, spelled } from "../../model/sample-profile.js";

/** Shows a compiler's sample profile. `routineOf` may know where a function is written, which places its lines. */
export function addSampleProfile(
  heat: CallProfile,
  profile: SampleProfile,
  routineOf: (name: string) => Routine,
): void {
  const frameOf = (name: string, location: Location, isInlined: boolean): Frame => {
    const routine = routineOf(spelled(name));
    if (profile.traits.hasProbes) return heat.frameOf(routine, "", -1, isInlined);
    // An offset has 16 bits, and code from a macro or a header may lie above its function.
    const offset = routine.file ? (lineOffsetOf(location) << 16) >> 16 : lineOffsetOf(location);
    return heat.frameOf(routine, routine.file, routine.line + offset, isInlined);
  };
  const add = (samples: FunctionSamples, callers: number, inlining: Frame[]): void => {
    const framesAt = (location: Location): Frame[] => [
      ...inlining,
      frameOf(samples.name, location, inlining.length > 0),
    ];
    for (const [location, { count, targets }] of samples.lines) {
      if (count > 0n) heat.add(heat.nodeOf(framesAt(location), callers), Number(count));
      // A profile does not say which calls are indirect, but one with several targets must be.
      for (const [target, calls] of targets ?? [])
        heat.addCall(framesAt(location), routineOf(spelled(target)), Number(calls), (targets?.size ?? 0) > 1);
    }
    for (const [location, callee] of samples.orderedInlined()) add(callee, callers, framesAt(location));
  };
  heat.hasCallCounts = true;
  for (const samples of profile.functions.values()) {
    add(samples, heat.nodeOf(samples.callers.map(({ name, location }) => frameOf(name, location, false))), []);
    const routine = routineOf(spelled(samples.name));
    if (samples.head > 0n) routine.entries = (routine.entries ?? 0) + Number(samples.head);
  }
}
