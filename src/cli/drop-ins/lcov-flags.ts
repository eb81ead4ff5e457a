// The flags of lcov, geninfo and genhtml, in the spellings of both 1.16 and 2.x.

import type { GenhtmlOptions, LcovOptions } from "../../tasks/lcov-options.js";
import { GetoptError } from "./getopt.js";
import type { PerlFlag } from "./perl-getopt.js";

export type Settings = LcovOptions & Partial<GenhtmlOptions>;

export interface LcovFlag extends PerlFlag {
  /** Without it, the help leaves the flag out. */
  help?: string;
  /** Returns a warning, if it has one. */
  apply(settings: Settings, value: string, isOn: boolean): string | undefined;
}

type KeyOf<Value> = { [Key in keyof Settings]-?: Value extends Settings[Key] ? Key : never }[keyof Settings];

/** `spec` is the names, then any value: `output-file o FILE`. A first name that starts with `!` can be negated. */
function flag(spec: string, help: string | undefined, apply: LcovFlag["apply"]): LcovFlag {
  const [, negatable, names, value] = /^(!?)(.*?)(?: (\[?[A-Z].*))?$/.exec(spec) ?? [];
  return { names: names.split(" "), value, isNegatable: negatable !== "", help, apply };
}

function setting(
  spec: string,
  help: string | undefined,
  changes: (settings: Settings, value: string, isOn: boolean) => Settings,
): LcovFlag {
  return flag(spec, help, (settings, value, isOn) => void Object.assign(settings, changes(settings, value, isOn)));
}

const toggle = (spec: string, key: KeyOf<boolean>, help?: string): LcovFlag =>
  setting(spec, help, (_, __, isOn) => ({ [key]: isOn }));
const text = (spec: string, key: KeyOf<string>, help?: string): LcovFlag =>
  setting(spec, help, (_, value) => ({ [key]: value }));
const list = (spec: string, key: KeyOf<string[]>, help?: string): LcovFlag =>
  setting(spec, help, (settings, value) => ({ [key]: [...(settings[key] ?? []), value] }));
const number = (spec: string, key: KeyOf<number>, help?: string): LcovFlag =>
  setting(spec, help, (_, value) => ({ [key]: numberOf(`--${spec.split(" ")[0]}`, value) }));

/** What these ask for is what Arcwise always does. */
const granted = (...specs: string[]): LcovFlag[] => specs.map((spec) => flag(spec, undefined, () => undefined));

function idle(why: string, ...specs: string[]): LcovFlag[] {
  return specs.map((spec) =>
    flag(spec, undefined, (_, __, isOn) => `--${isOn ? "" : "no-"}${/[\w-]+/.exec(spec)} has no effect: ${why}.`),
  );
}

function refused(remedy: string, ...specs: string[]): LcovFlag[] {
  return specs.map((spec) =>
    flag(spec, undefined, () => {
      throw new GetoptError(`--${spec.split(" ")[0]} is not supported. ${remedy}`);
    }),
  );
}

export function numberOf(name: string, value: string): number {
  if (!/^\d+\.?\d*$/.test(value)) throw new GetoptError(`${name} takes a number, not '${value}'`);
  return Number(value);
}

export function applyFilters(settings: Settings, value: string): string | undefined {
  const names = value.split(",").map((name) => name.trim());
  const others = names.filter((name) => !/^(branch|exception|orphan)$/.test(name));
  if (others.length < names.length) settings.filterBranches = true;
  return others.length > 0
    ? `--filter ${others.join(",")} has no effect: Arcwise has only branch, exception and orphan.`
    : undefined;
}

export function applyIgnoredErrors(settings: Settings, value: string): undefined {
  // All other faults are warnings already.
  if (/mismatch|version|checksum/.test(value)) settings.ignoreMismatch = true;
}

export function applyCompat(_: Settings, value: string): string | undefined {
  const modes = value.split(",").map((mode) => /^(libtool|hammer|split_crc)(?:=(on|off|auto))?$/i.exec(mode.trim()));
  if (modes.includes(null))
    throw new GetoptError(`--compat takes libtool, hammer or split_crc, each =on, =off or =auto, not '${value}'`);
  const unmet = modes.filter((mode) => (mode?.[1] === "libtool" ? mode[2] === "off" : (mode?.[2] ?? "on") === "on"));
  return unmet.length > 0
    ? `--compat ${unmet.map((mode) => mode?.[0])} has no effect: each file's layout and sources are recognised from the file.`
    : undefined;
}

const COMMON: LcovFlag[] = [
  toggle("quiet q", "quiet", "print no progress"),
  toggle("!function-coverage", "functionCoverage", "count functions, which is the default"),
  toggle("!branch-coverage", "branchCoverage", "count branches"),
  toggle("!mcdc-coverage mcdc", "mcdcCoverage", "count MC/DC conditions"),
  list("include PATTERN", "include", "keep only the sources that match"),
  list("exclude PATTERN", "exclude", "leave out the sources that match"),
  list("substitute REGEXP", "substitute", "change paths, as in s#from#to#"),
  list("omit-lines REGEXP", "omitLines", "leave out the lines that match"),
  list("erase-functions REGEXP", "eraseFunctions", "leave out the functions that match"),
  flag("filter TYPES", "branch, exception or orphan: leave out the branches that no one wrote", applyFilters),
  toggle("forget-test-names", "forgetTestNames", "merge all tests"),
  number("fail-under-lines MIN", "failUnderLines", "exit with 1 below this percentage"),
  number("fail-under-branches MIN", "failUnderBranches", "likewise"),
  flag(
    "ignore-errors ERRORS",
    "with mismatch, go on when checksums differ; other faults never stop it",
    applyIgnoredErrors,
  ),
  toggle("keep-going", "ignoreMismatch"),
  setting("parallel j [N]", "use this many threads, unless the job is small", (_, value) => ({
    parallel: Number(value) || undefined,
  })),
  ...idle(
    "Arcwise has no such setting",
    "verbose v",
    "debug",
    "memory MB",
    "tempdir DIR",
    "preserve",
    "profile [FILE]",
    "msg-log [FILE]",
    "expect-message-count SPEC",
    "sort-input",
  ),
  ...refused(
    "Arcwise runs no scripts; see its gates and exclusions",
    ...["version", "resolve", "context", "criteria"].map((kind) => `${kind}-script SCRIPT`),
  ),
];

const CAPTURE: LcovFlag[] = [
  toggle("initial i", "initial", "give every item of every object the count 0"),
  toggle("all", "all", "count the objects that never ran too"),
  text("test-name t NAME", "testName", "the name to store with the counts"),
  text("base-directory b DIR", "baseDirectory", "where sources with relative paths are"),
  list("build-directory DIR", "buildDirectory", "where else notes are"),
  toggle("follow f", "follow", "follow links to folders"),
  toggle("!recursion", "recursion", "search subfolders, which is the default"),
  toggle("!markers", "markers", "obey exclusion markers, which is the default"),
  toggle("!external", "external", "keep the sources outside the folders named, which is the default"),
  toggle("!checksum", "checksum", "write a checksum of each line"),
  toggle("derive-func-data", "deriveFuncData", "give each function its first line's count"),
  setting("demangle-cpp [TOOL]", "write demangled names", () => ({ demangleCpp: true })),
  list("comment TEXT", "comment", "write this at the top"),
  flag("compat MODES", undefined, applyCompat),
  flag("!compat-libtool", undefined, (settings, _, isOn) => applyCompat(settings, isOn ? "libtool" : "libtool=off")),
  ...idle("Arcwise reads the data itself", "gcov-tool TOOL", "large-file REGEXP"),
];

export const GENINFO_FLAGS: LcovFlag[] = [
  text("output-filename output-file o FILE", "outputFile", "write one tracefile, and not one beside each data file"),
  ...CAPTURE,
  ...COMMON,
  text("source-directory DIR", "baseDirectory"),
];

export const LCOV_FLAGS: LcovFlag[] = [
  toggle("capture c", "capture", "read the compiler's data"),
  toggle("zerocounters z", "zerocounters", "delete the .gcda files"),
  list("add-tracefile a FILE", "addTracefile", "add tracefiles up"),
  text("extract e FILE", "extract", "keep the sources that match the patterns which follow"),
  text("remove r FILE", "remove", "drop those"),
  list("intersect FILE", "intersect", "keep what the other tracefiles named share with this one"),
  list("subtract FILE", "subtract", "keep what only they have"),
  text("list l FILE", "list", "print a table"),
  list("summary FILE", "summary", "print the totals"),
  list("directory d DIR", "directory", "the folder with the compiler's data"),
  text("output-file output-filename o FILE", "outputFile", "where to write, instead of standard output"),
  toggle("!list-full-path", "listFullPath", "print whole paths in the table"),
  ...CAPTURE,
  ...COMMON,
  text("source-directory DIR", "baseDirectory"),
  ...refused("Use arcwise report --diff-base", "diff FILE", "convert-filenames", "strip DEPTH", "path PATH"),
  ...refused("Use arcwise tests", "prune-tests", "map-functions"),
  ...refused(
    "Copy the .gcda files, and name their folder and --build-directory",
    "to-package FILE",
    "from-package FILE",
  ),
  ...refused("Name the folder under /sys/kernel/debug/gcov with --directory", "kernel-directory k DIR"),
];

export const GENHTML_FLAGS: LcovFlag[] = [
  text("output-directory o DIR", "outputDirectory", "where to write the report"),
  text("title t TITLE", "title", "its heading"),
  setting("header-title TITLE", undefined, ({ title }, value) => ({ title: title ?? value })),
  text("prefix p PREFIX", "prefix", "drop this from the start of paths"),
  setting("no-prefix", "show whole paths", () => ({ prefix: false })),
  text("source-directory DIR", "sourceDirectory", "where sources with relative paths are"),
  text("baseline-file b FILE", "baselineFile", "show gains and losses against this tracefile"),
  setting("no-source no-sourceview", "leave the sources' text out", () => ({ source: false })),
  number("num-spaces N", "numSpaces", "how many columns a tab takes"),
  toggle("dark-mode", "darkMode", "start in the dark theme"),
  setting("precision N", "decimal places of the printed rates, 1 to 4", (_, value) => ({
    precision: Math.min(Math.max(Math.trunc(numberOf("--precision", value)), 1), 4),
  })),
  ...COMMON,
  ...granted("demangle-cpp [TOOL]", "legend", "sort", "show-details s", "missed", "hierarchical", "show-navigation"),
  ...granted("show-proportion show-proportions", "merge-aliases", "synthesize-missing", "no-checksum"),
  ...idle(
    "Arcwise's report has its own look",
    "frames f",
    "flat",
    "suppress-aliases",
    "css-file c FILE",
    "footer TEXT",
    "html-prolog FILE",
    "html-epilog FILE",
    "html-extension EXT",
    "html-gzip",
    "no-sort",
    "highlight",
    "simplified-colors",
    "show-zero-columns",
  ),
  ...idle(
    "Arcwise's report does not show that",
    "description-file d FILE",
    "keep-descriptions k",
    "baseline-title TITLE",
    "baseline-date DATE",
    "current-date DATE",
    "date-bins DAYS",
    "date-labels LABELS",
    "show-owners [ALL]",
    "show-noncode",
  ),
  ...idle(
    "Arcwise has no such setting",
    "checksum",
    "save",
    "validate",
    "new-file-as-baseline",
    "elide-path-mismatch",
    "build-directory DIR",
  ),
  ...refused("Use arcwise report --diff-base", "diff-file FILE", "annotate-script SCRIPT", "select-script SCRIPT"),
  ...refused("Use arcwise report --json, or arcwise merge", "no-html", "serialize [FILE]"),
];
