import type { MeasureOptions } from "./input-options.js";

/** One place or several. `-` is standard output. */
type Targets = string | string[];

/** The options of `arcwise report`. Relative paths start at the working directory. */
export interface ReportOptions extends MeasureOptions {
  /** A folder for the HTML report, or a name that ends in `.html` for the report as one file. */
  html?: Targets;
  /** An lcov tracefile. */
  lcov?: Targets;
  /** The result, as JSON. */
  json?: Targets;
  /** Cobertura's XML. */
  cobertura?: Targets;
  /** SonarQube's generic XML. */
  sonar?: Targets;
  /** A summary for a pull request or a job. */
  markdown?: Targets;
  /** A row for each source. */
  csv?: Targets;
  /** An SVG image of the line coverage. */
  badge?: Targets;
  /** GitHub's workflow commands for what is missed in the changed lines. It needs `diffBase`. */
  githubAnnotations?: Targets;
  /** The heading of the HTML and the Markdown. */
  title?: string;
  /** Each `METRIC=PERCENT` is a gate for the total. The result's `gates` say which passed. */
  failUnder?: string[];
  /** Likewise, for every source. */
  failUnderFile?: string[];
  /** A snapshot of an earlier run, to compare with. */
  baseline?: string;
  /** List each file's functions in the result, as writing JSON does anyway. Demangling takes time. */
  listFunctions?: boolean;
}

const OUTPUT_KINDS = [
  "lcov",
  "json",
  "cobertura",
  "sonar",
  "markdown",
  "csv",
  "badge",
  "githubAnnotations",
  "html",
] as const;

export type OutputKind = (typeof OUTPUT_KINDS)[number];

export function outputsOf(options: ReportOptions): { kind: OutputKind; target: string }[] {
  return OUTPUT_KINDS.flatMap((kind) => [options[kind] ?? []].flat().map((target) => ({ kind, target })));
}
