import { llvmCovGcov } from "../../tasks/llvm-cov-gcov.js";
import type {
  LlvmCovExportOptions,
  LlvmCovGcovOptions,
  LlvmCovReportOptions,
  LlvmCovShowOptions,
} from "../../tasks/llvm-cov-options.js";
import { llvmCovExport, llvmCovReport } from "../../tasks/llvm-cov-report.js";
import { llvmCovShow } from "../../tasks/llvm-cov-show.js";
import { printError } from "../print.js";
import { choice, type LlvmOption, LlvmUsageError, optionsFor, refused, toggle, wholeNumber } from "./llvm-options.js";
import { type LlvmCommand, llvmCommand, runLlvmTool } from "./llvm-tool.js";

/** Each command offers only its own formats. */
type Settings = Omit<LlvmCovShowOptions & LlvmCovReportOptions, "format"> &
  Omit<LlvmCovExportOptions, "format"> & { format?: "text" | "html" | "lcov" };
const option = optionsFor<Settings>();

const INPUTS: LlvmOption<Settings>[] = [
  option.text("instr-profile", "FILE", "the profile: indexed, raw or text", "instrProfile"),
  option.list("object", "FILE", "another binary", "objects"),
  { ...option.list("sources", "", "the operands that follow are sources", "sources"), takesOperands: true },
  option.list("arch", "NAME", "what to read of a universal binary; once, or once for each", "arch"),
  option.list("ignore-filename-regex", "REGEX", "leave out the sources that match", "ignoreFilenameRegex"),
  option.list("path-equivalence", "FROM,TO", "find the sources of one folder in another", "pathEquivalence"),
  option.text("compilation-dir", "DIR", "what relative source paths start from", "compilationDir"),
  option.list("debug-file-directory", "DIR", "find binaries by build id under DIR/.build-id", "debugFileDirectory"),
  option.toggle("check-binary-ids", "fail if a binary that wrote the profile is not found", "checkBinaryIds"),
  wholeNumber("num-threads j", "use at most this many threads; Arcwise needs one", () => {}),
  toggle("debuginfod", undefined, (_, isOn) => {
    if (isOn)
      throw new LlvmUsageError(
        "--debuginfod is not supported: Arcwise uses no network. Fetch the binaries, and name them or a --debug-file-directory",
      );
  }),
  ...["dump", "dump-collected-objects", "dump-collected-paths"].map((name) =>
    refused<Settings>(name, "Arcwise has no debugging dumps"),
  ),
];

const TABLES: LlvmOption<Settings>[] = [
  option.toggle("show-region-summary", "columns for regions, which is the default", "showRegionSummary"),
  option.toggle("show-branch-summary", "columns for branches, which is the default", "showBranchSummary"),
  option.toggle("show-mcdc-summary", "columns for MC/DC", "showMcdcSummary"),
  option.toggle("show-instantiation-summary", "columns for instantiations", "showInstantiationSummary"),
  option.toggle("use-color", "colour the output; the default on a terminal", "useColor"),
  option.list("Xdemangler", "WORD", "a demangler to run, and then each of its arguments", "demangler"),
];

const FILTERS: LlvmOption<Settings>[] = [
  option.list("name", "TEXT", "show the functions whose names contain this", "name"),
  option.list("name-regex", "REGEX", "or match this", "nameRegex"),
  option.list("name-allowlist name-whitelist", "FILE", "or are listed here, as allowlist_fun:GLOB", "nameAllowlist"),
  option.real("line-coverage-gt", "show the functions with more than this percentage of lines", "lineCoverageGt"),
  option.real("line-coverage-lt", "or with less", "lineCoverageLt"),
  option.real("region-coverage-gt", "or with more than this percentage of regions", "regionCoverageGt"),
  option.real("region-coverage-lt", "or with less", "regionCoverageLt"),
];

const SUMMARY_ONLY = option.toggle("summary-only", "export only the totals", "summaryOnly");

/** llvm-cov takes these and does nothing with them, so scripts pass them. */
function idle(options: LlvmOption<Settings>[], where: string): LlvmOption<Settings>[] {
  return options.map((idler) => ({
    ...idler,
    help: undefined,
    apply: () => printError(`warning: --${idler.names[0]} has no effect ${where}.\n`),
  }));
}

const SHOW: LlvmOption<Settings>[] = [
  option.toggle("show-line-counts", "a count for each line; the default, unless --show-regions", "showLineCounts"),
  option.toggle("show-regions", "a count under each region that differs from its line", "showRegions"),
  option.toggle("show-line-counts-or-regions", "both", "showLineCountsOrRegions"),
  option.choice("show-branches", ["count", "percent"], "each branch, under its line", "showBranches"),
  option.toggle("show-mcdc", "each decision's MC/DC, under its line", "showMcdc"),
  option.toggle("show-expansions", "each macro, under its use", "showExpansions"),
  option.toggle("show-instantiations", "each instantiation, under its template; the default", "showInstantiations"),
  option.text("output-dir o", "DIR", "write a file for each source, and an index", "outputDir"),
  option.toggle("show-directory-coverage", "and an index for each folder", "showDirectoryCoverage"),
  option.text("project-title", "TEXT", "a title for those files", "projectTitle"),
  option.choice("format", ["text", "html"], "a listing, which is the default, or Arcwise's own HTML report", "format"),
  wholeNumber("tab-size", "for HTML: how many columns a tab takes", (settings, size) => {
    settings.tabSize = Number(size);
  }),
  option.text(
    "coverage-watermark",
    "HIGH,LOW",
    "for HTML: the percentages that are good and fair",
    "coverageWatermark",
  ),
  ...FILTERS,
  ...TABLES,
  ...idle([SUMMARY_ONLY], "on a listing"),
];

const REPORT: LlvmOption<Settings>[] = [
  option.toggle("show-functions", "a table of each named source's functions", "showFunctions"),
  choice("format", ["text"], undefined, () => {}),
  ...TABLES,
  ...idle([...FILTERS, SUMMARY_ONLY], "on a table"),
];

const EXPORT: LlvmOption<Settings>[] = [
  option.choice("format", ["text", "lcov"], "JSON, which is the default, or an lcov tracefile", "format"),
  SUMMARY_ONLY,
  option.toggle("skip-expansions", "leave out the uses of macros, which are most of the JSON", "skipExpansions"),
  option.toggle("skip-functions", "leave out the functions", "skipFunctions"),
  option.toggle("skip-branches", "leave out a tracefile's branches", "skipBranches"),
  ...idle([...FILTERS, ...TABLES], "on an export"),
];

function regionCommand(
  summary: string,
  options: LlvmOption<Settings>[],
  run: (settings: Settings) => Promise<void>,
): LlvmCommand {
  return llvmCommand({
    summary,
    operands: "--instr-profile FILE [BINARY] [SOURCE...]",
    options: [...INPUTS, ...options],
    defaults: (): Settings => ({ instrProfile: "" }),
    run: ({ objects = [], sources = [], ...settings }, operands) =>
      run({ ...settings, objects: [...operands.slice(0, 1), ...objects], sources: [...operands.slice(1), ...sources] }),
  });
}

type Gcov = Omit<LlvmCovGcovOptions, "files">;
const gcov = optionsFor<Gcov>();

const GCOV: LlvmOption<Gcov>[] = [
  gcov.toggle("all-blocks a", "list the count of every block", "allBlocks"),
  gcov.toggle("branch-probabilities b", "list and summarise branches", "branchProbabilities"),
  gcov.toggle("branch-counts c", "give branches as counts, not percentages", "branchCounts"),
  gcov.toggle("function-summaries f", "summarise each function", "functionSummaries"),
  gcov.toggle("intermediate-format i", "write the intermediate text instead of listings", "intermediateFormat"),
  gcov.toggle("long-file-names l", "put the input's name before a header's", "longFileNames"),
  gcov.toggle("demangled-names m", "demangle function names", "demangledNames"),
  gcov.toggle("no-output n", "write no files", "noOutput"),
  gcov.text("object-directory object-file o", "DIR|FILE", "where the data files are", "objectDirectory"),
  gcov.toggle("preserve-paths p", "keep folders in the names of outputs", "preservePaths"),
  gcov.toggle("relative-only r", "leave out sources with absolute paths", "relativeOnly"),
  gcov.text("source-prefix s", "DIR", "drop this from the start of source paths", "sourcePrefix"),
  gcov.toggle("stdout t", "write to standard output instead of files", "stdout"),
  gcov.toggle("unconditional-branches u", "list unconditional branches too", "unconditionalBranches"),
  gcov.toggle("hash-filenames x", "add a hash of the path to the names of outputs", "hashFilenames"),
  gcov.text("gcno", "FILE", "the notes, if they are not named after the input", "gcno"),
  gcov.text("gcda", "FILE", "the counts, likewise", "gcda"),
  refused("dump", "Arcwise has no debugging dumps"),
];

const COMMANDS = {
  show: regionCommand("Lists sources with their counts.", SHOW, (settings) =>
    llvmCovShow(settings as LlvmCovShowOptions),
  ),
  report: regionCommand("Prints a table of coverage.", REPORT, llvmCovReport),
  export: regionCommand("Writes coverage as JSON or an lcov tracefile.", EXPORT, (settings) =>
    llvmCovExport(settings as LlvmCovExportOptions),
  ),
  gcov: llvmCommand({
    summary: "Reports on .gcno and .gcda files, in the manner of gcov.",
    operands: "SOURCE|OBJ...",
    options: GCOV,
    defaults: (): Gcov => ({}),
    run: (settings, files) => llvmCovGcov({ ...settings, files }),
  }),
};

export function runLlvmCov(args: string[]): Promise<number> {
  return runLlvmTool("llvm-cov", COMMANDS, { "convert-for-testing": "it serves only LLVM's own tests" }, args);
}
