import path from "node:path";
import { addCoverage } from "../analysis/heat/from-coverage.js";
import { ArcwiseError, type Diagnostic, warning } from "../base/diagnostics.js";
import { decodeText } from "../base/text.js";
import type { Program } from "../binary/program.js";
import { formatOfNamed, formatSuggestedBy, SIGNATURE_BYTES } from "../formats/detect.js";
import { indirectCallsIn } from "../formats/gcov/counter-kinds.js";
import { arcsOf, functionsIn, readCountsFile } from "../formats/gcov/counts-file.js";
import { namesByIdent } from "../formats/gcov/function-names.js";
import { ProfileReader } from "../formats/instrprof/profile-reader.js";
import { nameIn, pseudoCountOf, recordAt } from "../formats/instrprof/records.js";
import { INDIRECT_CALLS, sitesOf } from "../formats/instrprof/value-profile.js";
import { filesUnder, readStart, readWhole, statOf, withFile } from "../host/files.js";
import { type CallProfile, type Routine, UNKNOWN_FUNCTION } from "../model/call-profile.js";
import { type Measurement, measure } from "./measure.js";
import type { ProfileOptions } from "./profile-options.js";
import type { ProfileSources } from "./profile-sources.js";
import { faultOf, reading } from "./tool-console.js";

/** What an instrumented build counted in one function. */
export interface CountedFunction {
  name: string;
  counters: bigint[];
  /** For each indirect call, how often it called each function. */
  indirectCalls: [name: string, count: bigint][][];
}

/** The `.gcda` files and LLVM profiles that are named, or lie in a named folder. */
export function counterFilesIn(inputs: string[]): { gcc: string[]; llvm: string[] } {
  const found = inputs.flatMap((input) => {
    if (!statOf(input)?.isDirectory())
      return {
        file: input,
        format: formatOfNamed(
          input,
          reading(input, () => readStart(input, SIGNATURE_BYTES)),
        ),
      };
    const inside = reading(input, () => filesUnder(input))
      .sort()
      .map((file) => ({ file, format: formatSuggestedBy(file) }));
    return inside.some(({ format }) => format === "llvm-raw")
      ? inside.filter(({ format }) => format !== "llvm-merged")
      : inside;
  });
  const of = (...formats: string[]): string[] =>
    found.flatMap(({ file, format = "" }) => (formats.includes(format) ? file : []));
  return { gcc: of("gcov-counts"), llvm: of("llvm-raw", "llvm-merged") };
}

/** A file that is damaged costs only its own functions. */
export function countedFunctionsIn(
  inputs: string[],
  programs: Program[],
  diagnostics: Diagnostic[],
): CountedFunction[] {
  const { gcc, llvm } = counterFilesIn(inputs);
  const names = new Map(
    gcc.length > 0 ? programs.flatMap((program) => [...reading(program.path, () => namesByIdent(program))]) : [],
  );
  const reader = new ProfileReader();
  return [...gcc, ...llvm].flatMap((file) => {
    try {
      return gcc.includes(file) ? gccFunctionsIn(file, names) : llvmFunctionsIn(file, reader);
    } catch (error) {
      diagnostics.push(warning("damaged-counts", file, faultOf(file, error).slice(file.length + 2), "counts"));
      return [];
    }
  });
}

function gccFunctionsIn(file: string, names: Map<number, string>): CountedFunction[] {
  const counts = readCountsFile(readWhole(file));
  return functionsIn(counts).map((record) => ({
    name: names.get(record.words[0]) ?? `function ${record.words[0]} of ${path.basename(file)}`,
    counters: arcsOf(record),
    indirectCalls: indirectCallsIn(record.counters, counts.header).map((pairs) =>
      pairs.map(({ value, count }) => [names.get(Number(value)) ?? `function ${value}`, count]),
    ),
  }));
}

function llvmFunctionsIn(file: string, reader: ProfileReader): CountedFunction[] {
  // Instrumentation puts its file before a static function's name.
  const bare = (name: string | undefined): string => name?.replace(/^.*\.\w+[;:](?=[^:])/, "") || UNKNOWN_FUNCTION;
  const { parts, fault } = withFile(file, (source) => reader.read(source));
  if (fault) throw fault;
  return parts.flatMap((part) =>
    Array.from({ length: part.table.length }, (_, record) => {
      const { counters, values } = recordAt(part, record, undefined);
      return {
        name: bare(decodeText(nameIn(part, record) ?? new Uint8Array(0))),
        counters: pseudoCountOf(part, record) ? [] : counters,
        indirectCalls: sitesOf(values, INDIRECT_CALLS).map((seen) =>
          seen.map(({ value, count }): [string, bigint] => [bare(part.names.textOf(value)), count]),
        ),
      };
    }),
  );
}

/** By line where notes or a coverage mapping say which line each counter is for, and otherwise by function. */
export async function addCounters(
  heat: CallProfile,
  inputs: string[],
  programs: Program[],
  sources: ProfileSources,
  options: ProfileOptions,
): Promise<Diagnostic[]> {
  const diagnostics: Diagnostic[] = [];
  const functions = countedFunctionsIn(inputs, programs, diagnostics);
  let measured: Measurement | undefined;
  try {
    const mapped = programs.filter(({ elf }) => elf.section("__llvm_covmap")).map((program) => program.path);
    measured = await measure({
      paths: [...inputs, ...mapped],
      root: options.root,
      mapPath: options.mapPath,
      allFiles: true,
      markers: false,
    });
  } catch (error) {
    if (!(error instanceof ArcwiseError) || error.kind === "usage") throw error;
    const known =
      "perf.data, perf script text, a sample profile, pprof or folded stacks, or the counts of an instrumented build";
    const found = error.diagnostics.filter(({ id }) => id !== "unknown-format");
    if (functions.length === 0)
      throw new ArcwiseError("failed", `${inputs.join(", ")}: no usable profile was found. Name ${known}.`, found);
  }
  for (const { coverage } of measured?.files ?? []) addCoverage(heat, coverage, sources.shownPathOf(coverage.path));
  const hasLines = heat.tree.length > 1;
  const placed = new Map(heat.frames.map(({ routine }) => [routine.name, routine]));
  const found = sources.finderIn(hasLines ? [] : programs, heat);
  const routineOf = (name: string): Routine => placed.get(name) ?? found(name);
  heat.hasCallCounts = true;
  for (const { name, counters, indirectCalls } of functions) {
    const runs = counters.reduce((sum, count) => sum + Math.max(Number(count), 0), 0);
    if (runs === 0) continue;
    const frame = heat.frameOf(routineOf(name));
    if (!hasLines) heat.add(heat.nodeOf([frame]), runs);
    // A counter does not know its line, so a call is known by its number in the function.
    indirectCalls.forEach((targets, site) => {
      for (const [target, count] of targets)
        heat.addCall([heat.frameOf(frame.routine, "", -1 - site)], routineOf(target), Number(count), true);
    });
  }
  if (!hasLines && programs.length === 0 && counterFilesIn(inputs).gcc.length > 0)
    diagnostics.push(
      warning(
        "missing-notes",
        inputs[0],
        "Without notes, the functions have no names. Name the instrumented program with --binary, or build with -ftest-coverage too.",
      ),
    );
  return hasLines ? (measured?.diagnostics ?? []) : diagnostics;
}
