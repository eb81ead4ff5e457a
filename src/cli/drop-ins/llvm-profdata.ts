import { INDEXED_SINCE } from "../../formats/instrprof/indexed-format.js";
import { inputsOf, parseWeighted, type WeightedInput } from "../../tasks/profdata-inputs.js";
import { llvmProfdataMerge } from "../../tasks/profdata-merge.js";
import type {
  LlvmProfdataMergeOptions,
  LlvmProfdataOverlapOptions,
  LlvmProfdataShowOptions,
} from "../../tasks/profdata-options.js";
import { llvmProfdataOverlap, llvmProfdataShow } from "../../tasks/profdata-show.js";
import { print } from "../print.js";
import {
  choice,
  type LlvmOption,
  LlvmUsageError,
  optionsFor,
  refused,
  text,
  toggle,
  wholeNumber,
} from "./llvm-options.js";
import { llvmCommand, runLlvmTool } from "./llvm-tool.js";

const NO_SAMPLES = "Arcwise does not read sample profiles";
const NO_MEMORY = "Arcwise does not read memory profiles";
const NO_CORRELATION = "Arcwise does not correlate profiles. Build without -profile-correlate";

function refusing<S>(names: string, reason: string): LlvmOption<S>[] {
  return names.split(/\s+/).map((name) => refused(name, reason));
}

function common<S extends { output?: string }>(): LlvmOption<S>[] {
  return [
    text("output o", "FILE", "where to write; the default is standard output", (settings, output) => {
      settings.output = output;
    }),
    toggle("instr", "the profiles are from instrumentation, which is the default", () => {}),
    refused("sample", NO_SAMPLES),
  ];
}

type Merge = LlvmProfdataMergeOptions & { weighted: WeightedInput[]; listsInputs?: boolean };
const merge = optionsFor<Merge>();

const MERGE: LlvmOption<Merge>[] = [
  ...common<Merge>(),
  text("weighted-input", "WEIGHT,FILE", "an input whose counts are multiplied", ({ weighted }, entry) =>
    weighted.push(parseWeighted(entry)),
  ),
  merge.text("input-files f", "FILE", "a list of inputs, a line each, as FILE or WEIGHT,FILE", "inputFiles"),
  merge.toggle("text", "write the text form", "text"),
  toggle("binary extbinary", "write an indexed profile, which is the default", (settings) => {
    settings.text = false;
  }),
  merge.count("indexed-version", "write this version, not the one that the inputs' compiler accepts", "indexedVersion"),
  toggle("write-prev-version", undefined, (settings, isOn) => {
    if (isOn) settings.indexedVersion = INDEXED_SINCE.bitmaps;
  }),
  merge.toggle("sparse", "leave out the functions that never ran", "sparse"),
  merge.choice("failure-mode", ["any", "all", "warn"], "fail if any input is bad, if all are, or never", "failureMode"),
  merge.text("remapping-file r", "FILE", "rename functions by this file's lines of 'old new'", "remappingFile"),
  merge.text("function", "REGEX", "keep only the functions that match", "function"),
  merge.text("no-function", "REGEX", "leave out the functions that match", "noFunction"),
  merge.toggle("keep-vtable-symbols", "keep the names of profiled vtables", "keepVtableSymbols"),
  merge.count("temporal-profile-trace-reservoir-size", "keep this many traces", "temporalProfileTraceReservoirSize"),
  merge.count("temporal-profile-max-trace-length", "cut traces to this length", "temporalProfileMaxTraceLength"),
  merge.toggle("dump-input-file-list", "list the inputs and their weights, and stop", "listsInputs"),
  wholeNumber("num-threads j", "use at most this many threads; Arcwise needs one", () => {}),
  ...refusing<Merge>("debug-info binary-file max-debug-info-correlation-warnings", NO_CORRELATION),
  ...refusing<Merge>("profiled-binary memprof-version memprof-full-schema", NO_MEMORY),
  ...refusing<Merge>(
    `gcc compbinary prof-sym-list compress-all-sections use-md5 gen-partial-profile supplement-instr-with-sample
     zero-counter-threshold instr-prof-cold-threshold suppl-min-size-threshold sample-merge-cold-context
     sample-trim-cold-context sample-frame-depth-for-cold-context output-size-limit convert-sample-profile-layout
     drop-profile-symbol-list`,
    NO_SAMPLES,
  ),
];

type Show = Omit<LlvmProfdataShowOptions, "input">;
const show = optionsFor<Show>();

const SHOW: LlvmOption<Show>[] = [
  ...common<Show>(),
  show.toggle("all-functions", "list every function", "allFunctions"),
  show.text("function", "TEXT", "list the functions whose names contain this", "function"),
  show.toggle("counts", "with their counters", "counts"),
  show.toggle("ic-targets", "with the targets of their indirect calls", "icTargets"),
  show.toggle("memop-sizes", "with the sizes that they copied and filled", "memopSizes"),
  show.toggle("show-vtables", "with the vtables that they used", "showVtables"),
  show.toggle("text", "in the text form of profiles", "text"),
  show.toggle("showcs", "show the context-sensitive counts instead of the others", "showcs"),
  show.toggle("covered", "list only the names of the functions that ran", "covered"),
  show.count("topn", "list this many of the hottest functions", "topn"),
  show.uint64("value-cutoff", "leave out the functions with no count this high", "valueCutoff"),
  show.toggle("list-below-cutoff", "list those functions instead", "listBelowCutoff"),
  show.toggle("detailed-summary", "show how the counts are spread", "detailedSummary"),
  text("detailed-summary-cutoffs", "N,N...", "at these shares, in millionths", (settings, list) => {
    settings.detailedSummaryCutoffs = [...(settings.detailedSummaryCutoffs ?? []), ...list.split(",").map(Number)];
  }),
  show.toggle("binary-ids", "list the build ids of the binaries", "binaryIds"),
  show.toggle("profile-version", "show the format's version", "profileVersion"),
  show.toggle("temporal-profile-traces", "list the order of first calls", "temporalProfileTraces"),
  choice("show-format", ["text"], undefined, () => {}),
  ...refusing<Show>("debug-info max-debug-info-correlation-warnings", NO_CORRELATION),
  ...refusing<Show>("memory profiled-binary", NO_MEMORY),
  ...refusing<Show>("json hot-func-list show-prof-sym-list show-sec-info-only", NO_SAMPLES),
];

type Overlap = Omit<LlvmProfdataOverlapOptions, "base" | "test">;
const overlap = optionsFor<Overlap>();

const OVERLAP: LlvmOption<Overlap>[] = [
  ...common<Overlap>(),
  overlap.text("function", "TEXT", "also compare each function whose name contains this", "function"),
  overlap.uint64("value-cutoff", "also compare each function with a count this high", "valueCutoff"),
  overlap.toggle("cs", "compare the context-sensitive counts", "cs"),
  refused("similarity-cutoff", NO_SAMPLES),
];

const COMMANDS = {
  merge: llvmCommand({
    summary: "Adds up instrumentation profiles of any version.",
    operands: "FILE|FOLDER...",
    options: MERGE,
    defaults: (): Merge => ({ weighted: [] }),
    async run(settings, operands) {
      const options = { ...settings, inputs: [...operands, ...settings.weighted] };
      if (!settings.listsInputs) return llvmProfdataMerge(options);
      for (const { weight, path } of inputsOf(options)) print(`${weight},${path}\n`);
    },
  }),
  show: llvmCommand({
    summary: "Lists what a profile holds.",
    operands: "[FILE]",
    options: SHOW,
    defaults: (): Show => ({}),
    run(settings, [input = "-", ...others]) {
      if (others.length > 0) throw new LlvmUsageError("it shows one profile. Merge several first.");
      return llvmProfdataShow({ ...settings, input });
    },
  }),
  overlap: llvmCommand({
    summary: "Says how alike two profiles are.",
    operands: "BASE TEST",
    options: OVERLAP,
    defaults: (): Overlap => ({}),
    run(settings, operands) {
      if (operands.length !== 2) throw new LlvmUsageError("it compares two profiles: a base and a test.");
      return llvmProfdataOverlap({ ...settings, base: operands[0], test: operands[1] });
    },
  }),
};

export function runLlvmProfdata(args: string[]): Promise<number> {
  return runLlvmTool("llvm-profdata", COMMANDS, { order: "Arcwise does not order functions by their traces" }, args);
}
