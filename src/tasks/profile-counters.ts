import { addCoverage } from "../analysis/heat/from-coverage.js";
import { ArcwiseError, type Diagnostic, usageError, warning } from "../base/diagnostics.js";
import type { Program } from "../binary/program.js";
import type { CallProfile, Routine } from "../model/call-profile.js";
import type { Rename } from "../model/rename.js";
import { type CountedFunction, countedFunctionsIn, counterFilesIn, weightOf } from "./counted-functions.js";
import { type Measurement, measure } from "./measure.js";
import type { ProfileOptions } from "./profile-options.js";
import type { ProfileSources } from "./profile-sources.js";

/** By line where notes or a coverage mapping say which line each counter is for, and otherwise by function. */
export async function addCounters(
  heat: CallProfile,
  inputs: string[],
  programs: Program[],
  sources: ProfileSources,
  options: ProfileOptions & { isByFunction?: boolean; rename?: Rename },
): Promise<{ functions: CountedFunction[]; diagnostics: Diagnostic[] }> {
  const diagnostics: Diagnostic[] = [];
  const functions = countedFunctionsIn(inputs, programs, diagnostics);
  if (options.rename && counterFilesIn(inputs).gcc.length > 0)
    throw usageError("GCC's counts have checksums of the old names, and cannot be renamed. Train again.");
  const newNames = options.rename?.(functions.map(({ name }) => name));
  for (const counted of newNames ? functions : []) counted.name = newNames?.get(counted.name) ?? counted.name;
  const isByFunction = options.isByFunction && functions.length > 0;
  const measured = isByFunction ? undefined : await linesOf(inputs, programs, options, functions.length > 0);
  for (const { coverage } of measured?.files ?? []) addCoverage(heat, coverage, sources.shownPathOf(coverage.path));
  const hasLines = heat.tree.length > 1;
  const placed = new Map(heat.frames.map(({ routine }) => [routine.name, routine]));
  const found = sources.finderIn(hasLines || isByFunction ? [] : programs, heat);
  const routineOf = (name: string): Routine => placed.get(name) ?? found(name);
  heat.hasCallCounts = true;
  heat.idle = new Map(
    functions.flatMap((counted) => (weightOf(counted) === 0 ? [[counted.name, counted.counters.length]] : [])),
  );
  for (const counted of functions) {
    const runs = weightOf(counted);
    if (runs === 0) continue;
    const frame = heat.frameOf(routineOf(counted.name));
    noteCounts(frame.routine, counted);
    if (!hasLines) heat.add(heat.nodeOf([frame]), runs);
    // A counter does not know its line, so a call is known by its number in the function.
    counted.indirectCalls.forEach((targets, site) => {
      for (const [target, count] of targets)
        heat.addCall([heat.frameOf(frame.routine, "", -1 - site)], routineOf(target), Number(count), true);
    });
  }
  const nameless = functions.find((counted) => !counted.isNamed && weightOf(counted) > 0);
  if (!hasLines && nameless)
    diagnostics.push(
      warning(
        "missing-notes",
        nameless.file,
        `Without notes, some functions have no names. Name the instrumented program with ${options.isByFunction ? "--profile-binary" : "--binary"}, or build with -ftest-coverage too.`,
      ),
    );
  return { functions, diagnostics: hasLines ? (measured?.diagnostics ?? []) : diagnostics };
}

async function linesOf(
  inputs: string[],
  programs: Program[],
  { root, mapPath }: ProfileOptions,
  hasFunctions: boolean,
): Promise<Measurement | undefined> {
  try {
    const mapped = programs.filter(({ elf }) => elf.section("__llvm_covmap")).map((program) => program.path);
    return await measure({ paths: [...inputs, ...mapped], root, mapPath, allFiles: true, markers: false });
  } catch (error) {
    if (!(error instanceof ArcwiseError) || error.kind === "usage") throw error;
    if (hasFunctions) return undefined;
    const known =
      "perf.data, perf script text, a sample profile, pprof or folded stacks, or the counts of an instrumented build";
    const found = error.diagnostics.filter(({ id }) => id !== "unknown-format");
    throw new ArcwiseError("failed", `${inputs.join(", ")}: no usable profile was found. Name ${known}.`, found);
  }
}

function noteCounts(routine: Routine, { counters, entries, firstCall }: CountedFunction): void {
  const counts = Float64Array.from(
    counters.filter((count) => count > 0n),
    Number,
  ).sort();
  // Where no counter is the entry's, the middle one is a fair guess.
  routine.entries = (routine.entries ?? 0) + (entries ?? counts[(counts.length - 1) >> 1]);
  routine.peak = (routine.peak ?? 0) + counts[counts.length - 1];
  if (firstCall !== undefined) routine.firstCall = Math.min(routine.firstCall ?? firstCall, firstCall);
}
