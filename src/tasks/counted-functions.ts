// Reads the profiles of instrumented builds by function, which needs no notes and no mapping.

import path from "node:path";
import { type Diagnostic, warning } from "../base/diagnostics.js";
import { addTo } from "../base/maps.js";
import { decodeText } from "../base/text.js";
import { uint64At } from "../base/uint64.js";
import type { Program } from "../binary/program.js";
import { formatOfNamed, formatSuggestedBy, mayBeBinary, SIGNATURE_BYTES } from "../formats/detect.js";
import { firstCallIn, indirectCallsIn } from "../formats/gcov/counter-kinds.js";
import { arcsOf, functionsIn, readCountsFile } from "../formats/gcov/counts-file.js";
import { functionsByIdent, type GcovFunction, namesInNotes } from "../formats/gcov/function-names.js";
import { publicIdentOf } from "../formats/gcov/idents.js";
import { withoutFile } from "../formats/instrprof/names.js";
import { ProfileReader } from "../formats/instrprof/profile-reader.js";
import { nameIn, pseudoCountOf, recordAt, TRAIT } from "../formats/instrprof/records.js";
import { INDIRECT_CALLS, sitesOf } from "../formats/instrprof/value-profile.js";
import { programIfSound } from "../host/debug-files.js";
import { filesIn, filesUnder, readStart, readWhole, statOf, withFile } from "../host/files.js";
import { UNKNOWN_FUNCTION } from "../model/call-profile.js";
import type { SampleProfile } from "../model/sample-profile.js";
import { manifestIn } from "./pgo/stored-profile.js";
import { faultOf, reading } from "./tool-console.js";

/** What an instrumented build counted in one function. */
export interface CountedFunction {
  file: string;
  name: string;
  /** What its compiler knows it by: GCC's ident, or LLVM's hash of its name. */
  key: bigint;
  /** Of its flow graph. */
  checksum: bigint;
  isNamed: boolean;
  counters: bigint[];
  /** Undefined where no counter is known to count them. */
  entries: number | undefined;
  firstCall: number | undefined;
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

export function weightOf({ counters }: CountedFunction): number {
  return counters.reduce((sum, count) => sum + Math.max(Number(count), 0), 0);
}

/** All the counts of each function. What is inlined counts for the function that it is inlined into, or with `byOwner` for itself. */
export function weightsByName(
  { functions = [], samples }: { functions?: CountedFunction[]; samples?: SampleProfile },
  byOwner = false,
): Map<string, number> {
  const weights = new Map<string, number>();
  for (const counted of functions) addTo(weights, counted.name, weightOf(counted));
  for (const outer of samples?.functions.values() ?? [])
    outer.visit(({ name, lines }) => {
      for (const { count } of lines.values()) addTo(weights, byOwner ? name : outer.name, Number(count));
    });
  return weights;
}

/** A file that is damaged costs only its own functions. */
export function countedFunctionsIn(
  inputs: string[],
  programs: Program[],
  diagnostics: Diagnostic[],
): CountedFunction[] {
  const { gcc, llvm } = counterFilesIn(inputs);
  const names = gcc.length > 0 ? namesByIdent(inputs, programs) : new Map();
  const reader = new ProfileReader();
  return [...gcc, ...llvm].flatMap((file, index) => {
    try {
      return index < gcc.length ? gccFunctionsIn(file, names) : llvmFunctionsIn(file, reader);
    } catch (error) {
      diagnostics.push(warning("damaged-counts", file, faultOf(file, error).slice(file.length + 2), "counts"));
      return [];
    }
  });
}

function namesByIdent(inputs: string[], programs: Program[]): Map<number, string> {
  const names = new Map<number, string>();
  for (const input of inputs)
    for (const [ident, name] of Object.entries(manifestIn(input)?.functions ?? {})) names.set(Number(ident), name);
  const isCounting = ({ path: file, symbols }: Program): boolean =>
    reading(file, symbols).some(({ name }) => name.startsWith("__gcov_."));
  const hasNames = names.size > 0 || programs.some(isCounting);
  for (const [ident, { name }] of hasNames
    ? []
    : functionsNear([...inputs, ...programs.map((program) => program.path)]))
    names.set(ident, name);
  for (const program of programs) {
    const listed = reading(program.path, () => functionsByIdent(program));
    for (const [ident, { name }] of listed) names.set(ident, name);
    for (const { name, isFunction } of listed.size > 0 ? [] : reading(program.path, program.symbols))
      if (isFunction) names.set(publicIdentOf(name), name);
  }
  return names;
}

/** The program that wrote the counts mostly still lies beside them, or beside the one that was named. */
function functionsNear(paths: string[]): [number, GcovFunction][] {
  const folders = paths.flatMap((given) =>
    statOf(given)?.isDirectory() ? [given, path.join(given, "..")] : path.dirname(given),
  );
  const files = [...new Set(folders.map((folder) => path.resolve(folder)))]
    .flatMap(filesIn)
    .filter((file) => mayBeBinary(file) && !formatSuggestedBy(file));
  return files.flatMap((file) => {
    const program = (statOf(file)?.mode ?? 0) & 0o111 ? programIfSound(file) : undefined;
    try {
      return program ? [...functionsByIdent(program)] : [];
    } catch (error) {
      faultOf(file, error);
      return [];
    }
  });
}

function gccFunctionsIn(file: string, names: Map<number, string>): CountedFunction[] {
  const counts = readCountsFile(readWhole(file));
  const notes = file.replace(/\.gcda$/, ".gcno");
  if (notes !== file && statOf(notes))
    for (const [ident, name] of withFile(notes, namesInNotes)) names.set(ident, name);
  return functionsIn(counts).map((record) => ({
    file,
    name: names.get(record.words[0]) ?? `function ${record.words[0]} of ${path.basename(file)}`,
    key: BigInt(record.words[0]),
    checksum: BigInt(record.words[2] ?? 0),
    isNamed: names.has(record.words[0]),
    counters: arcsOf(record),
    // The first arc with a counter is the entry, or one of the first branches.
    entries: Number(arcsOf(record).find((count) => count > 0n) ?? 0),
    firstCall: firstCallIn(record.counters, counts.header),
    indirectCalls: indirectCallsIn(record.counters, counts.header).map((pairs) =>
      pairs.map(({ value, count }) => [names.get(Number(value)) ?? `function ${value}`, count]),
    ),
  }));
}

function llvmFunctionsIn(file: string, reader: ProfileReader): CountedFunction[] {
  const bare = (name: string | undefined): string => withoutFile(name ?? "") || UNKNOWN_FUNCTION;
  const { parts, fault } = withFile(file, (source) => reader.read(source));
  if (fault) throw fault;
  return parts.flatMap((part) => {
    const startsWithEntry = !(part.traits & TRAIT.irLevel) || (part.traits & TRAIT.entryFirst) !== 0;
    const firstCalls = new Map<bigint, number>();
    for (const { functions } of part.traces)
      for (const [time, key] of functions.entries()) firstCalls.set(key, Math.min(firstCalls.get(key) ?? time, time));
    return Array.from({ length: part.table.length }, (_, record) => {
      const { counters, values, hash } = recordAt(part, record, undefined);
      const [name, key] = [nameIn(part, record), uint64At(part.table.keys, 4 * record)];
      return {
        file,
        name: bare(name && decodeText(name)),
        key,
        checksum: hash,
        isNamed: name !== undefined,
        counters: pseudoCountOf(part, record) ? [] : counters,
        entries: startsWithEntry ? Number(counters[0] ?? 0) : undefined,
        firstCall: firstCalls.get(key),
        indirectCalls: sitesOf(values, INDIRECT_CALLS).map((seen) =>
          seen.map(({ value, count }): [string, bigint] => [bare(part.names.textOf(value)), count]),
        ),
      };
    });
  });
}
