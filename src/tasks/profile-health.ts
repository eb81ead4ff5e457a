// What would keep a compiler from using a profile. Both `profile` and `doctor` ask.

import { functionNamesOf, staleSamplesIn } from "../analysis/heat/staleness.js";
import { Remapping, unqualified } from "../analysis/remapping.js";
import { type Diagnostic, type DiagnosticId, usageError, warning } from "../base/diagnostics.js";
import { entryIn } from "../base/maps.js";
import { formatPercent } from "../base/percent.js";
import { firstFew, plural } from "../base/text.js";
import { textLines } from "../base/text-file.js";
import { Fields } from "../binary/object-file.js";
import type { Program } from "../binary/program.js";
import { functionsByIdent } from "../formats/gcov/function-names.js";
import { namesIn, withoutFile } from "../formats/instrprof/names.js";
import { marksContext } from "../formats/instrprof/records.js";
import { isMangled, loadDemangler } from "../host/demangler.js";
import { readWhole } from "../host/files.js";
import type { SampleProfile } from "../model/sample-profile.js";
import { type CountedFunction, weightsByName } from "./counted-functions.js";
import { reading } from "./tool-console.js";

export interface CheckedProfile {
  file: string;
  functions?: CountedFunction[];
  samples?: SampleProfile;
}

/** Stale functions, and names that changed. */
export async function mismatchesOf(profile: CheckedProfile, programs: Program[]): Promise<Diagnostic[]> {
  const { file, functions = [], samples } = profile;
  const weights = weightsByName(profile, true);
  const total = [...weights.values()].reduce((sum, weight) => sum + weight, 0);
  const said = (id: DiagnosticId, all: string[], what: (first: string) => string): Diagnostic[] => {
    const weightOfName = (name: string): number => weights.get(name) ?? 0;
    const names = [...new Set(all)]
      .filter(weightOfName)
      .sort((left, right) => weightOfName(right) - weightOfName(left));
    const share = formatPercent(
      names.reduce((sum, name) => sum + weightOfName(name), 0),
      total,
    );
    if (names.length === 0) return [];
    return [
      warning(
        id,
        file,
        `${plural(names.length, "function")} with ${share} of the profile (${firstFew(names.map((name) => `'${name}'`))}) ${what(names[0])}`,
      ),
    ];
  };
  const stale = samples
    ? programs.flatMap((program) => reading(program.path, () => staleSamplesIn(samples, program)))
    : staleCountersIn(functions, programs);
  const successors = await successorsOf(weights, programs);
  return [
    ...said(
      "stale-function",
      stale,
      () => "changed after it was made, so a compiler will drop or misplace those counts. Train again.",
    ),
    ...said(
      "renamed-function",
      [...successors.keys()],
      (first) =>
        `went by other names when it was made; the first may now be '${successors.get(first)}'. Train again, or give --remap a file of the fragments that changed.`,
    ),
  ];
}

/** Only an instrumented program has the checksums to tell by. */
function staleCountersIn(functions: CountedFunction[], programs: Program[]): string[] {
  const checksums = new Map<bigint, bigint[]>();
  for (const program of programs)
    reading(program.path, () => {
      for (const [ident, { graphChecksum }] of functionsByIdent(program))
        entryIn(checksums, BigInt(ident), () => []).push(BigInt(graphChecksum));
      const data = program.elf.section("__llvm_prf_data");
      if (!data) return;
      // A record's size depends on the release, but each starts with its key and its checksum.
      const words = new Fields(program.elf.bytesOf(data), program.elf.littleEndian);
      const wordAt = (at: number): bigint =>
        words.bytes[program.elf.littleEndian ? "readBigUInt64LE" : "readBigUInt64BE"](at);
      for (let at = 0; at + 16 <= data.size; at += 8) entryIn(checksums, wordAt(at), () => []).push(wordAt(at + 8));
    });
  const roundOf = (checksum: bigint): boolean => marksContext(Number(checksum >> 32n));
  return functions
    .filter(({ key, checksum }) => {
      const known = checksums.get(key)?.filter((own) => roundOf(own) === roundOf(checksum));
      return known?.length && !known.includes(checksum);
    })
    .map(({ name }) => name);
}

function currentNamesOf(programs: Program[]): Set<string> {
  return new Set(
    programs.flatMap((program) =>
      reading(program.path, () => {
        const names = program.elf.section("__llvm_prf_names");
        return [...functionNamesOf(program, names && namesIn(program.elf.bytesOf(names)))].map(withoutFile);
      }),
    ),
  );
}

/** For each C++ function that the programs lack, one of theirs that the profile lacks and that has the same bare name. */
async function successorsOf(weights: Map<string, number>, programs: Program[]): Promise<Map<string, string>> {
  const ran = [...weights].flatMap(([name, weight]) => (weight > 0 && isMangled(name) ? name : []));
  if (ran.length === 0 || programs.length === 0) return new Map();
  const current = currentNamesOf(programs);
  const gone = ran.filter((name) => !current.has(name));
  if (gone.length === 0) return new Map();
  const demangle = await loadDemangler();
  const known = new Set([...weights.keys()].map(demangle));
  const fresh = [...current].filter((name) => isMangled(name) && !known.has(demangle(name)));
  const byBareName = new Map(fresh.map((name) => [unqualified(demangle(name)), name]));
  return new Map(
    gone.flatMap((name) => {
      const successor = byBareName.get(unqualified(demangle(name)));
      return successor === undefined ? [] : [[name, successor] as const];
    }),
  );
}

/** Gives the name that a function has in the programs, by a remapping file. */
export async function renamerFrom(
  file: string,
  programs: Program[],
): Promise<(names: Iterable<string>) => Map<string, string>> {
  if (programs.length === 0) throw usageError("--remap needs --binary, the program that has the new names.");
  const demangle = await loadDemangler();
  const remapping = reading(file, () => new Remapping(textLines(readWhole(file)), demangle));
  const current = currentNamesOf(programs);
  return (names) => remapping.namesFor(names, current);
}
