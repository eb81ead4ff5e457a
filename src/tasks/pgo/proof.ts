// Whether the compiler took the profile, and whether that made the program faster.

import { type Timing, timingOf } from "../../analysis/paired-timing.js";
import { ArcwiseError } from "../../base/diagnostics.js";
import { entryIn } from "../../base/maps.js";
import { withoutFile } from "../../formats/instrprof/names.js";
import { marksContext } from "../../formats/instrprof/records.js";
import { shellCommand } from "../../host/shell.js";
import { type CountedFunction, countedFunctionsIn, weightsByName } from "../counted-functions.js";
import { sampleFileAt } from "../profdata-samples.js";
import type { Products } from "./build-tree.js";
import type { Builder } from "./builder.js";
import type { Command } from "./commands.js";
import type { Compilation } from "./phase.js";
import { isSampled, type StoredProfile, type StoredUnit } from "./stored-profile.js";

const TIMING = { fewestPairs: 6, mostPairs: 60, seconds: 45 } as const;

/** With LTO, the second round's counts are read as the program is linked, where no evidence is taken. */
function isOfFirstRound({ checksum }: CountedFunction): boolean {
  return !marksContext(Number(checksum >> 32n));
}

/** The counts of each function that ran, by its name. */
export function weightsIn({ kind, path }: StoredProfile): Map<string, number> {
  const weights = weightsByName(
    isSampled(kind)
      ? { samples: sampleFileAt(path).profile }
      : { functions: countedFunctionsIn([path], [], []).filter(isOfFirstRound) },
  );
  return new Map([...weights].filter(([, weight]) => weight > 0).sort((left, right) => right[1] - left[1]));
}

export function matchedShare(weights: Map<string, number>, compilations: Compilation[]): number {
  const evidence = [...new Map(compilations.map((own) => [own.target, own.evidence])).values()];
  const names = new Set(evidence.flatMap((own) => own?.functions.map(withoutFile) ?? []));
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  const taken = sum([...evidence.map((own) => own?.weight ?? 0), ...[...names].map((name) => weights.get(name) ?? 0)]);
  return Math.min(taken / sum([...weights.values()]), 1) || 0;
}

/** Throws unless each source is compiled with the flags that it had when it was profiled. */
export function checkFlags(profiled: StoredUnit[], now: StoredUnit[]): void {
  const before = new Map<string, string[][]>();
  for (const { source, flags } of profiled) entryIn(before, source, () => []).push(flags);
  const differences = (old: string[], flags: string[]): string[][] => {
    // Of several levels only the last counts.
    const [left, right] = [old, flags].map((all) =>
      all.filter((flag) => !/^-O/.test(flag) || flag === all.findLast((any) => /^-O/.test(any))),
    );
    return [left.filter((flag) => !right.includes(flag)), right.filter((flag) => !left.includes(flag))];
  };
  const fits = new Map<string, string[][]>();
  for (const { source, flags } of now)
    for (const old of before.get(source) ?? []) {
      const own = differences(old, flags);
      if (own.flat().length < (fits.get(source)?.flat().length ?? Number.POSITIVE_INFINITY)) fits.set(source, own);
    }
  for (const [source, [dropped, added]] of fits) {
    if (dropped.length + added.length === 0) continue;
    const [had, has] = [dropped, added].map((flags, side) =>
      flags.length > 0 ? `with ${flags.join(" ")}` : `without ${[added, dropped][side].join(" ")}`,
    );
    throw new ArcwiseError(
      "failed",
      `${source}: the flags differ. It was profiled ${had}, and is now compiled ${has}, so the profile does not describe this code. Use the same flags both times, or train again.`,
    );
  }
}

export function benchCommand(command: string, build: string): Command {
  return {
    name: `the benchmark of the ${build} build`,
    words: shellCommand(command),
    remedy: "It must succeed each time that it is run",
  };
}

/** Leaves `own` in place. Each pair begins with the build that the last one ended with. */
export async function timeAgainst(
  { commands, tree }: Builder,
  bench: string,
  builds: { base: Products; own: Products; baseName: string; ownName: string },
  wantedPairs: number | undefined,
): Promise<Timing> {
  const common = (products: Products): Products =>
    new Map([...products].filter(([file]) => builds.base.has(file) && builds.own.has(file)));
  const sides = [
    { products: common(builds.base), command: benchCommand(bench, builds.baseName) },
    { products: common(builds.own), command: benchCommand(bench, builds.ownName) },
  ];
  if (sides[0].products.size === 0)
    throw new ArcwiseError(
      "failed",
      "the build links no program, so there is nothing to time. Let --build link the program that --bench runs.",
    );
  const pairs: { seconds: number; baseSeconds: number }[] = [];
  const isEnough = (spent: number): boolean =>
    wantedPairs === undefined
      ? pairs.length >= TIMING.mostPairs || (pairs.length >= TIMING.fewestPairs && spent >= TIMING.seconds)
      : pairs.length >= wantedPairs;
  try {
    for (let spent = 0; !isEnough(spent); ) {
      const times = [0, 0];
      for (const side of pairs.length % 2 === 0 ? [0, 1] : [1, 0]) {
        // Also where it is in place already, so that both always start from a fresh copy.
        tree.putInPlace(sides[side].products);
        times[side] = await commands.run(sides[side].command);
      }
      pairs.push({ baseSeconds: times[0], seconds: times[1] });
      spent += times[0] + times[1];
    }
  } finally {
    tree.putInPlace(sides[1].products);
  }
  return timingOf(pairs);
}
