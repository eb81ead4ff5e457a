// Turns `cc`'s options, and what the compiler's own command line implies, into settings for the probes.

import path from "node:path";
import { ArcwiseError, usageError } from "../base/diagnostics.js";
import { suggestion } from "../base/suggestion.js";
import { decodeTextFile } from "../base/text-file.js";
import type { TranslationUnit } from "../c/syntax.js";
import type { Target } from "../c/target.js";
import { identityOf } from "../host/discovery.js";
import { readWhole, realPathOf, reasonOf, statOf } from "../host/files.js";
import { type CompilerCommand, lastOption } from "../instrument/compiler-command.js";
import { fileFilter, ProfileList } from "../instrument/filters.js";
import { hasPosixRuntime, POSIX_CALLS } from "../instrument/runtime/posix.js";
import {
  type Choice,
  DEFAULT_METRICS,
  PROBE_METRICS,
  type ProbeSettings,
  RUNTIME_KINDS,
  type RuntimeKind,
} from "../instrument/settings.js";
import type { Metric } from "../model/metrics.js";
import type { CcOptions } from "./cc-options.js";
import { checkVariant } from "./input-settings.js";

const COUNTER_BITS = [8, 16, 32, 64];
const SYSTEMS = ["__unix__", "__APPLE__", "_WIN32", "__wasi__", "__HAIKU__", "__QNX__", "_AIX"];

export function checkOptions({ command, metrics, runtime, counterBits, mcdc }: CcOptions): void {
  checkVariant(mcdc);
  if (mcdc !== undefined && metrics && !metrics.includes("mcdc") && !metrics.includes("all"))
    throw usageError("--mcdc has no effect unless --metrics has mcdc. Add that, or leave it out.");
  if (!command?.[0]) throw usageError("cc needs a compiler, such as: arcwise cc gcc -c main.c");
  const known = [...PROBE_METRICS, "all"];
  const stranger = metrics?.find((metric) => !known.includes(metric));
  if (stranger !== undefined)
    throw usageError(`--metrics: cc does not measure '${stranger}'. ${suggestion(stranger, known)}`);
  if (metrics?.length === 0) throw usageError("--metrics needs at least one metric.");
  if (runtime !== undefined && !RUNTIME_KINDS.includes(runtime))
    throw usageError(`--runtime: '${runtime}' is not a runtime. ${suggestion(runtime, RUNTIME_KINDS)}`);
  if (counterBits !== undefined && !COUNTER_BITS.includes(counterBits))
    throw usageError("--counter-bits takes 8, 16, 32 or 64.");
}

/** `controlFolder` is what the control file's names are relative to. */
export function chooser(options: CcOptions, controlFolder: string | undefined): ProbeSettings["choose"] {
  const isWanted = fileFilter(options.filterFiles ?? [], options.excludeFiles ?? []);
  const list = new ProfileList();
  for (const file of options.profileList ?? []) list.add(file, readRules(file));
  const control =
    options.control === undefined
      ? undefined
      : readControl(options.control, controlFolder ?? path.dirname(options.control));
  const files = new Map<string, { isWanted: boolean; functions: string[] | undefined }>();
  return (file, name, mainFile): Choice => {
    const facts = files.get(file) ?? {
      isWanted: isWanted(realPathOf(file) ?? file),
      functions: control ? control.get(identityAt(file) ?? "") : [],
    };
    files.set(file, facts);
    if (!facts.isWanted || !facts.functions || !list.allows(file, name, mainFile)) return "untouched";
    return facts.functions.length === 0 || facts.functions.includes(name) ? "probed" : "unforced";
  };
}

function readRules(file: string): string {
  try {
    return decodeTextFile(readWhole(file));
  } catch (error) {
    throw new ArcwiseError(
      "failed",
      `${file}: it cannot be read: ${reasonOf(error)}. Give its full path, as the compiler may run in any folder.`,
    );
  }
}

function identityAt(file: string): string | undefined {
  const stats = statOf(file);
  return stats && identityOf(file, stats);
}

/** By a file's identity, so that its links count too: the functions that are named, or none for all of them. */
function readControl(file: string, folder: string): Map<string, string[]> {
  const control = new Map<string, string[]>();
  for (const line of readRules(file).split(/[\r\n]+/)) {
    const [name, ...functions] = line.trim().split(/\s+/);
    if (name === "" || name.startsWith("#")) continue;
    const identity = identityAt(path.resolve(folder, name));
    if (identity === undefined)
      throw new ArcwiseError(
        "failed",
        `${name}: Invalid filename in controlfile. ${file} names it, and it is not in ${path.resolve(folder)}.`,
      );
    const earlier = control.get(identity);
    control.set(identity, earlier?.length === 0 || functions.length === 0 ? [] : [...(earlier ?? []), ...functions]);
  }
  return control;
}

export function probeSettings(
  options: CcOptions,
  command: CompilerCommand,
  target: Target,
  syntax: TranslationUnit,
  choose: ProbeSettings["choose"],
): ProbeSettings {
  const runtime = options.runtime ?? bestRuntime(target, syntax);
  if (runtime === "posix" && !hasPosixRuntime(target))
    throw usageError("--runtime=posix needs GCC, Clang or tcc, for Linux, macOS or a BSD. Use --runtime=stdio.");
  const { metrics = DEFAULT_METRICS, emit } = options;
  if (runtime !== "posix" && metrics.includes("races"))
    throw usageError(`--metrics: races needs POSIX threads, which the ${runtime} runtime does not use. Leave it out.`);
  const chosen = metrics.flatMap((metric): readonly Metric[] => (metric === "all" ? PROBE_METRICS : [metric]));
  const optimises = !/^-O[0g]$/.test(lastOption(command, /^-O/) ?? "-O0") && target.family !== "tcc";
  const hasThreads = lastOption(command, /^-(pthread|fopenmp(=.*)?)$/) !== undefined && target.isGnu;
  return {
    metrics: new Set(chosen.filter((metric) => metric !== "races" || runtime === "posix")),
    macros: options.macros ?? false,
    conditionals: options.ternary ?? true,
    choose,
    variant: options.mcdc ?? "masking",
    runtime,
    isRuntimeHome: options.runtimeHome,
    isAtomic: options.atomic ?? hasThreads,
    counterBits: options.counterBits ?? 64,
    isCrashExact: options.crashExact ?? !optimises,
    isOptimised: optimises,
    reader: emit !== undefined && !emit.endsWith(".i") ? "anyone" : target.isGnu ? "compiler-proper" : "compiler",
  };
}

function bestRuntime(target: Target, { functions }: TranslationUnit): RuntimeKind {
  if (target.predefined("__STDC_HOSTED__") === "0" || (target.isGnu && !SYSTEMS.some((name) => target.has(name))))
    return "freestanding";
  // The assembler would take a static function of the unit for the C library's.
  const hidesCalls = functions.some(({ name, isStatic, body }) => isStatic && body && POSIX_CALLS.includes(name));
  return hasPosixRuntime(target) && !hidesCalls ? "posix" : "stdio";
}
