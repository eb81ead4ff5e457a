import { INDEXED_SINCE } from "../../formats/instrprof/indexed-format.js";
import { inputsOf, parseWeighted, type WeightedInput } from "../../tasks/profdata-inputs.js";
import { llvmProfdataMerge } from "../../tasks/profdata-merge.js";
import type {
  LlvmProfdataMergeOptions,
  LlvmProfdataOverlapOptions,
  LlvmProfdataShowOptions,
} from "../../tasks/profdata-options.js";
import { llvmProfdataOverlap, llvmProfdataShow } from "../../tasks/profdata-show.js";
import { print, printError } from "../print.js";
import {
  choice,
  type LlvmOption,
  LlvmUsageError,
  optionsFor,
  refusing,
  text,
  toggle,
  wholeNumber,
} from "./llvm-options.js";
import { llvmCommand, runLlvmTool } from "./llvm-tool.js";

const NO_MEMORY = "Arcwise does not read memory profiles";

interface Common {
  output?: string;
  sample?: boolean;
  /** The options that were given and are for one kind of profile only, and whether that is samples. */
  narrow?: [name: string, isForSamples: boolean][];
}

function common<S extends Common>(): LlvmOption<S>[] {
  return [
    text("output o", "FILE", "where to write; the default is standard output", (settings, output) => {
      settings.output = output;
    }),
    toggle("instr", "the profiles are from instrumentation, which is the default", (settings, isOn) => {
      if (isOn) settings.sample = false;
    }),
    toggle("sample", "the profiles are from sampling", (settings, isOn) => {
      settings.sample = isOn;
    }),
  ];
}

function onlyFor<S extends Common>(kind: "instr" | "sample", options: LlvmOption<S>[]): LlvmOption<S>[] {
  return options.map((option) => ({
    ...option,
    help: option.help && kind === "sample" ? `samples: ${option.help}` : option.help,
    apply(settings, value) {
      settings.narrow = [...(settings.narrow ?? []), [option.names[0], kind === "sample"]];
      option.apply(settings, value);
    },
  }));
}

function warnOfIdleOptions({ narrow = [], sample = false }: Common): void {
  for (const [name, isForSamples] of narrow)
    if (isForSamples !== sample)
      printError(`warning: --${name} has no effect ${sample ? "with" : "without"} --sample.\n`);
}

type Merge = LlvmProfdataMergeOptions & Common & { weighted: WeightedInput[]; listsInputs?: boolean };
const merge = optionsFor<Merge>();

const FORMAT_HELP = {
  extbinary: "write an indexed profile, or the extensible form of a sample profile; the default",
  binary: "write an indexed profile, or the plain binary form of a sample profile",
  gcc: "samples: write GCC's AutoFDO file",
};

const MERGE: LlvmOption<Merge>[] = [
  ...common<Merge>(),
  text("weighted-input", "WEIGHT,FILE", "an input whose counts are multiplied", ({ weighted }, entry) =>
    weighted.push(parseWeighted(entry)),
  ),
  merge.text("input-files f", "FILE", "a list of inputs, a line each, as FILE or WEIGHT,FILE", "inputFiles"),
  merge.toggle("text", "write the text form", "text"),
  ...(["extbinary", "binary", "gcc"] as const).map((format) =>
    toggle<Merge>(format, FORMAT_HELP[format], (settings) => Object.assign(settings, { format, text: false })),
  ),
  merge.choice("failure-mode", ["any", "all", "warn"], "fail if any input is bad, if all are, or never", "failureMode"),
  merge.text("remapping-file r", "FILE", "rename functions by this file's lines of 'old new'", "remappingFile"),
  merge.text("function", "REGEX", "keep only the functions that match", "function"),
  merge.text("no-function", "REGEX", "leave out the functions that match", "noFunction"),
  merge.toggle("dump-input-file-list", "list the inputs and their weights, and stop", "listsInputs"),
  wholeNumber("num-threads j", "use at most this many threads; Arcwise needs one", () => {}),
  ...onlyFor<Merge>("instr", [
    merge.count(
      "indexed-version",
      "write this version, not the one that the inputs' compiler accepts",
      "indexedVersion",
    ),
    toggle("write-prev-version", undefined, (settings, isOn) => {
      if (isOn) settings.indexedVersion = INDEXED_SINCE.bitmaps;
    }),
    merge.toggle("sparse", "leave out the functions that never ran", "sparse"),
    merge.toggle("keep-vtable-symbols", "keep the names of profiled vtables", "keepVtableSymbols"),
    merge.count("temporal-profile-trace-reservoir-size", "keep this many traces", "temporalProfileTraceReservoirSize"),
    merge.count("temporal-profile-max-trace-length", "cut traces to this length", "temporalProfileMaxTraceLength"),
    merge.text("debug-info", "FILE", "find the raw profiles' functions in this debug information", "debugInfo"),
    merge.text("binary-file", "FILE", "or in this program's own sections", "binaryFile"),
    wholeNumber("max-debug-info-correlation-warnings", "the most warnings about that; Arcwise gives one", () => {}),
    merge.text(
      "supplement-instr-with-sample",
      "FILE",
      "warm up the functions that this finds hot",
      "supplementInstrWithSample",
    ),
    merge.real("zero-counter-threshold", "drop their counters if this share is 0", "zeroCounterThreshold"),
    merge.count("suppl-min-size-threshold", "leave those with fewer counters alone", "supplMinSizeThreshold"),
    merge.uint64("instr-prof-cold-threshold", "and those with a higher count", "instrProfColdThreshold"),
  ]),
  ...onlyFor<Merge>("sample", [
    merge.text("prof-sym-list", "FILE", "store this list of the program's functions", "profSymList"),
    merge.toggle("drop-profile-symbol-list", "leave out the inputs' lists", "dropProfileSymbolList"),
    merge.toggle("compress-all-sections", "compress the output", "compressAllSections"),
    merge.toggle("use-md5", "store the MD5 of each name in its place", "useMd5"),
    merge.toggle("gen-partial-profile", "say that what is absent need not be cold", "genPartialProfile"),
    merge.toggle("profile-isfs", "say that the discriminators are flow-sensitive", "profileIsfs"),
    merge.toggle("sample-merge-cold-context", "shorten cold contexts", "sampleMergeColdContext"),
    merge.count("sample-frame-depth-for-cold-context", "to this many frames", "sampleFrameDepthForColdContext"),
    merge.toggle("sample-trim-cold-context", "leave out cold contexts", "sampleTrimColdContext"),
    merge.choice(
      "convert-sample-profile-layout",
      ["nest", "flat"],
      "nest contexts, or undo inlining",
      "convertSampleProfileLayout",
    ),
    merge.count("output-size-limit", "leave out the coldest functions to fit in this many bytes", "outputSizeLimit"),
  ]),
  ...refusing<Merge>("profiled-binary memprof-version memprof-full-schema", NO_MEMORY),
  ...refusing<Merge>("compbinary split-layout fs-discriminator-pass", "Arcwise does not write this layout"),
];

type Show = Omit<LlvmProfdataShowOptions, "input"> & Common;
const show = optionsFor<Show>();

const SHOW: LlvmOption<Show>[] = [
  ...common<Show>(),
  show.toggle("all-functions", "list every function", "allFunctions"),
  show.text("function", "TEXT", "list the functions whose names contain this", "function"),
  show.count("topn", "list this many of the hottest functions", "topn"),
  show.toggle("detailed-summary", "show how the counts are spread", "detailedSummary"),
  choice("show-format", ["text", "json"], "JSON is only for samples", (settings, format) => {
    settings.json = format === "json";
  }),
  ...onlyFor<Show>("sample", [
    show.toggle("json", "in JSON", "json"),
    show.toggle("hot-func-list", "list the hot functions", "hotFuncList"),
    show.toggle("show-prof-sym-list", "list the program's functions", "showProfSymList"),
    show.toggle("show-sec-info-only", "list only the file's sections", "showSecInfoOnly"),
  ]),
  ...onlyFor<Show>("instr", [
    show.toggle("counts", "with their counters", "counts"),
    show.toggle("ic-targets", "with the targets of their indirect calls", "icTargets"),
    show.toggle("memop-sizes", "with the sizes that they copied and filled", "memopSizes"),
    show.toggle("show-vtables", "with the vtables that they used", "showVtables"),
    show.toggle("text", "in the text form of profiles", "text"),
    show.toggle("showcs", "show the context-sensitive counts instead of the others", "showcs"),
    show.toggle("covered", "list only the names of the functions that ran", "covered"),
    show.uint64("value-cutoff", "leave out the functions with no count this high", "valueCutoff"),
    show.toggle("list-below-cutoff", "list those functions instead", "listBelowCutoff"),
    text("detailed-summary-cutoffs", "N,N...", "at these shares, in millionths", (settings, list) => {
      settings.detailedSummaryCutoffs = [...(settings.detailedSummaryCutoffs ?? []), ...list.split(",").map(Number)];
    }),
    show.toggle("binary-ids", "list the build ids of the binaries", "binaryIds"),
    show.toggle("profile-version", "show the format's version", "profileVersion"),
    show.toggle("temporal-profile-traces", "list the order of first calls", "temporalProfileTraces"),
  ]),
  ...refusing<Show>("debug-info max-debug-info-correlation-warnings", "merge with --debug-info, and show the result"),
  ...refusing<Show>("memory profiled-binary", NO_MEMORY),
];

type Overlap = Omit<LlvmProfdataOverlapOptions, "base" | "test"> & Common;
const overlap = optionsFor<Overlap>();

const OVERLAP: LlvmOption<Overlap>[] = [
  ...common<Overlap>(),
  overlap.text("function", "TEXT", "also compare each function whose name contains this", "function"),
  overlap.uint64("value-cutoff", "also compare each function with a count this high", "valueCutoff"),
  ...onlyFor("instr", [overlap.toggle("cs", "compare the context-sensitive counts", "cs")]),
  ...onlyFor("sample", [
    overlap.count(
      "similarity-cutoff",
      "also compare each function less alike than this, in millionths",
      "similarityCutoff",
    ),
  ]),
];

const COMMANDS = {
  merge: llvmCommand({
    summary: "Adds up instrumentation or sample profiles of any version.",
    operands: "FILE|FOLDER...",
    options: MERGE,
    defaults: (): Merge => ({ weighted: [] }),
    async run(settings, operands) {
      warnOfIdleOptions(settings);
      if (settings.format === "gcc" && !settings.sample) throw new LlvmUsageError("--gcc is only for sample profiles.");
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
      if (settings.json && !settings.sample) throw new LlvmUsageError("JSON is only for sample profiles.");
      warnOfIdleOptions(settings);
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
      warnOfIdleOptions(settings);
      return llvmProfdataOverlap({ ...settings, base: operands[0], test: operands[1] });
    },
  }),
};

export function runLlvmProfdata(args: string[]): Promise<number> {
  return runLlvmTool("llvm-profdata", COMMANDS, { order: "Arcwise does not order functions by their traces" }, args);
}
