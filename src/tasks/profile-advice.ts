import path from "node:path";
import { uninlinedCallsOf, workingSetOf } from "../analysis/heat/advice.js";
import { linkedFunctionsOf } from "../analysis/heat/linked-functions.js";
import type { Program } from "../binary/program.js";
import type { Demangle } from "../host/demangler.js";
import type { Advice } from "../model/advice.js";
import type { CallProfile } from "../model/call-profile.js";
import type { HotSpots } from "../report/profile/result.js";
import { reading } from "./tool-console.js";

const DOMINANT_SHARE = 0.8;
/** Of the weight of all indirect calls. */
const LEAST_SITE_SHARE = 0.01;

export function adviceOn(heat: CallProfile, hot: HotSpots, programs: Program[], demangle: Demangle): Advice {
  const sizes = new Map(heat.frames.map(({ routine }) => [routine.name, routine.size]));
  for (const program of programs)
    for (const { names, size } of reading(program.path, () => linkedFunctionsOf(program)))
      for (const name of names) if (sizes.has(name)) sizes.set(name, sizes.get(name) ?? size);
  const shownSizes = new Map(
    [...sizes].flatMap(([name, size]) => (size === undefined ? [] : [[demangle(name), size] as const])),
  );
  const weightOf = (targets: { weight: number }[]): number => targets.reduce((sum, { weight }) => sum + weight, 0);
  const allIndirect = weightOf(hot.indirectCalls.flatMap(({ targets }) => targets));
  const calls = programs.flatMap((program) =>
    reading(program.path, () =>
      uninlinedCallsOf(heat, program, ({ module }) => module === "" || module === path.basename(program.path)),
    ),
  );
  return {
    uninlinedCalls: calls.map((call) => ({ ...call, caller: demangle(call.caller), callee: demangle(call.callee) })),
    dominantTargets: hot.indirectCalls.flatMap(({ targets, ...site }) => {
      const [all, [{ name, weight }]] = [weightOf(targets), targets];
      return weight >= all * DOMINANT_SHARE && all >= allIndirect * LEAST_SITE_SHARE
        ? { ...site, target: name, share: weight / all }
        : [];
    }),
    workingSet: workingSetOf(hot.functions.map(({ name, self }) => ({ self, bytes: shownSizes.get(name) }))),
  };
}
