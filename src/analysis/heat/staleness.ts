// Whether a profile's functions are still those of a program.

import { decodeText } from "../../base/text.js";
import type { Program } from "../../binary/program.js";
import { hasPseudoProbes, PseudoProbes } from "../../binary/pseudo-probes.js";
import { originsOf } from "../../model/call-graph.js";
import { type FunctionSamples, LINE_OFFSETS, lineOffsetOf } from "../../model/function-samples.js";
import type { SampleProfile } from "../../model/sample-profile.js";

/** Another optimisation drops a few lines; an edit moves many. */
const MOST_MISPLACED = 0.3;
const FUNCTIONS_CHECKED = 100;

/** With those that were inlined, if its debug information has them. */
export function functionNamesOf(program: Program, instrumented: Uint8Array[] = []): Set<string> {
  const symbols = program.symbols().filter(({ isFunction, isDefined }) => isFunction && isDefined);
  return new Set([
    ...symbols.flatMap(({ name }) => originsOf(name)),
    ...(program.debugInfo()?.allScopes() ?? []).map(({ scope }) => scope.definition.name),
    ...instrumented.map((name) => decodeText(name)),
  ]);
}

/** The names of the hot functions whose samples lie where the program has no code. */
export function staleSamplesIn(profile: SampleProfile, program: Program): string[] {
  const hottest = profile.withoutContexts().hottestFirst();
  if (!profile.traits.hasProbes) return movedLinesIn(hottest.slice(0, FUNCTIONS_CHECKED), program);
  if (!hasPseudoProbes(program.elf)) return [];
  const probed = [...new PseudoProbes(program, new Map(), new Set()).functions.values()];
  const checksums = new Map(probed.map(({ name, checksum }) => [name, checksum]));
  return hottest.filter(({ name, checksum }) => (checksums.get(name) ?? checksum) !== checksum).map(({ name }) => name);
}

function movedLinesIn(functions: FunctionSamples[], program: Program): string[] {
  const [debugInfo, code] = [program.debugInfo(), program.code()];
  if (!debugInfo || !code) return [];
  const offsets = new Map<string, Set<number> | undefined>(functions.map(({ name }) => [name, undefined]));
  for (const { start, end, scope } of debugInfo.allFunctions()) {
    const { name, line: first } = scope.definition;
    if (!offsets.has(name)) continue;
    const own = offsets.get(name) ?? new Set<number>();
    offsets.set(name, own);
    for (const place of code.placesWithin(start, end))
      own.add(((debugInfo.framesAt(code.origin + place)[0]?.line ?? first) - first) & (LINE_OFFSETS - 1));
  }
  return functions
    .filter(({ name, lines }) => {
      const own = offsets.get(name);
      let [all, misplaced] = [0, 0];
      for (const [location, { count }] of own ? lines : []) {
        all += Number(count);
        if (!own?.has(lineOffsetOf(location))) misplaced += Number(count);
      }
      return misplaced > all * MOST_MISPLACED;
    })
    .map(({ name }) => name);
}
