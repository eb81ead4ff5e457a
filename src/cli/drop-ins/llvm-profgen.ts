import { llvmProfgen } from "../../tasks/profgen.js";
import type { LlvmProfgenOptions } from "../../tasks/profgen-options.js";
import { type LlvmOption, LlvmUsageError, optionsFor, refused, text, toggle } from "./llvm-options.js";
import { llvmCommand, runLlvmCommand } from "./llvm-tool.js";

const field = optionsFor<LlvmProfgenOptions>();

const OPTIONS: LlvmOption<LlvmProfgenOptions>[] = [
  field.text("binary", "FILE", "the program or library that was sampled", "binary"),
  field.text("debug-binary", "FILE", "a file that has its debug information", "debugBinary"),
  field.text("dwp", "FILE", "the package of its split debug information", "dwp"),
  field.text("perfdata pd", "FILE", "the input: what perf record wrote", "perfdata"),
  field.text("perfscript ps", "FILE", "the input: what perf script printed", "perfscript"),
  field.text("unsymbolized-profile up", "FILE", "the input: what --skip-symbolization wrote", "unsymbolizedProfile"),
  field.text("llvm-sample-profile", "FILE", "the input: a profile, to trim or pre-inline", "llvmSampleProfile"),
  field.count("pid", "use only this process", "pid"),
  field.text("perf-event", "NAME", "use this event", "perfEvent"),
  field.text("output o", "FILE", "where to write", "output"),
  field.choice("format", ["text", "binary", "extbinary", "gcc"], "the default is extbinary", "format"),
  field.toggle("use-md5", "store the MD5 of each name in its place", "useMd5"),
  field.toggle("populate-profile-symbol-list", "list every function of the program", "populateProfileSymbolList"),
  field.toggle("skip-symbolization", "write the counts by address", "skipSymbolization"),
  field.toggle("use-offset", "count those addresses from the code's start (default)", "useOffset"),
  field.toggle("use-first-loadable-segment-as-base", "or from the first segment's", "useFirstLoadableSegmentAsBase"),
  field.toggle("ignore-stack-samples", "make no contexts", "ignoreStackSamples"),
  field.toggle("leading-ip-only", "leave branch stacks unread", "leadingIpOnly"),
  field.toggle("use-dwarf-correlation", "go by lines even if there are pseudo probes", "useDwarfCorrelation"),
  field.toggle("fill-zero-for-all-funcs", "give counts of 0 to the functions that never ran", "fillZeroForAllFuncs"),
  field.toggle("update-total-samples", "make each total the sum of its lines", "updateTotalSamples"),
  field.toggle("trim-cold-profile", "leave out what is cold", "trimColdProfile"),
  field.limit("compress-recursion", "fold cycles of up to this many frames", "compressRecursion"),
  field.limit("csprof-max-context-depth", "keep this many callers", "csprofMaxContextDepth"),
  field.toggle("infer-missing-frames", "put tail calls back (default)", "inferMissingFrames"),
  field.limit("max-search-depth", "up to this many in a row", "maxSearchDepth"),
  field.toggle(
    "csprof-merge-cold-context",
    "shorten cold contexts (default without the pre-inliner)",
    "csprofMergeColdContext",
  ),
  field.count("csprof-max-cold-context-depth", "to this many frames", "csprofMaxColdContextDepth"),
  field.toggle("gen-cs-nested-profile", "nest contexts in their callers (default)", "genCsNestedProfile"),
  field.toggle(
    "csspgo-preinliner",
    "decide what to inline, and merge the other contexts (default)",
    "csspgoPreinliner",
  ),
  field.toggle("use-context-cost-for-preinliner", "by sizes in bytes (default)", "useContextCostForPreinliner"),
  field.toggle("csspgo-replay-preinline", "as the profiled build decided", "csspgoReplayPreinline"),
  field.count(
    "csspgo-preinliner-multiplier-for-previous-inlining",
    "favour what it inlined this much",
    "csspgoPreinlinerMultiplierForPreviousInlining",
  ),
  field.count(
    "sample-profile-hot-inline-threshold",
    "the pre-inliner's size limit at a hot call",
    "sampleProfileHotInlineThreshold",
  ),
  field.count("sample-profile-cold-inline-threshold", "and at a cold one", "sampleProfileColdInlineThreshold"),
  field.count(
    "sample-profile-inline-growth-limit",
    "a function may grow this many times",
    "sampleProfileInlineGrowthLimit",
  ),
  field.count("sample-profile-inline-limit-min", "but always to this size", "sampleProfileInlineLimitMin"),
  field.count("sample-profile-inline-limit-max", "and never past this", "sampleProfileInlineLimitMax"),
  field.count("profile-summary-cutoff-hot", "hot lines make up this share, in millionths", "profileSummaryCutoffHot"),
  field.count("profile-summary-cutoff-cold", "cold lines lie beyond this share", "profileSummaryCutoffCold"),
  field.count("profile-summary-hot-count", "or: hot from this count", "profileSummaryHotCount"),
  field.count("profile-summary-cold-count", "or: cold up to this count", "profileSummaryColdCount"),
  field.toggle("show-density", "print the profile's density", "showDensity"),
  field.real(
    "profile-density-threshold hot-function-density-threshold",
    "warn below this density",
    "profileDensityThreshold",
  ),
  field.count(
    "profile-density-cutoff-hot",
    "of the functions with this share, in millionths",
    "profileDensityCutoffHot",
  ),
  field.toggle("show-mmap-events", "print each mapping", "showMmapEvents"),
  field.toggle("show-detailed-warning", "say where the other samples are", "showDetailedWarning"),
  field.toggle("show-disassembly-only", "print the program's code, and stop", "showDisassemblyOnly"),
  text("disassemble-functions", "NAME,NAME...", "only of these", (settings, names) => {
    settings.disassembleFunctions = [...(settings.disassembleFunctions ?? []), ...names.split(",")];
  }),
  field.toggle("show-source-locations", "with each instruction's inline stack", "showSourceLocations"),
  field.toggle("show-canonical-fname", "with names as a profile has them", "showCanonicalFname"),
  field.toggle("show-pseudo-probe", "with the pseudo probes", "showPseudoProbe"),
  toggle("kernel", "the binary is a kernel, which Arcwise sees for itself", () => {}),
  refused("generate-merged-base-profiles", "Arcwise counts each context once"),
];

const COMMAND = llvmCommand({
  summary: "Makes a sample profile from a recording, with or without branch stacks.",
  operands: "",
  options: OPTIONS,
  defaults: (): LlvmProfgenOptions => ({ binary: "" }),
  run(settings, [operand]) {
    if (operand !== undefined) throw new LlvmUsageError(`'${operand}' needs an option before it, such as --perfdata.`);
    return llvmProfgen(settings);
  },
});

export function runLlvmProfgen(args: string[]): Promise<number> {
  return runLlvmCommand("llvm-profgen", COMMAND, args);
}
