import path from "node:path";
import { withDecisionsAsOutcomes } from "../analysis/decision-outcomes.js";
import { withSpansAsLines } from "../analysis/span-lines.js";
import { Arena } from "../base/arena.js";
import { usageError } from "../base/diagnostics.js";
import { commonFolder, shownPath } from "../base/paths.js";
import type { Watermarks } from "../base/percent.js";
import { compareText, encodeText } from "../base/text.js";
import type { CountedProgram } from "../formats/covmap/counted-program.js";
import { RegionConverter } from "../formats/covmap/to-coverage.js";
import { loadDemangler } from "../host/demangler.js";
import type { FileCoverage } from "../model/coverage.js";
import { CoverageBuilder } from "../model/coverage-builder.js";
import { sumTotals, totalsOf } from "../model/totals.js";
import { Summaries } from "../report/llvm-cov/summaries.js";
import { Views } from "../report/llvm-cov/views.js";
import { DEFAULT_TITLE, summarizeMcdc } from "../report/summary.js";
import { writeHtml, writeHtmlPage } from "./html.js";
import { functionFilterOf } from "./llvm-cov-filter.js";
import { loadProgram } from "./llvm-cov-load.js";
import type { LlvmCovShowOptions } from "./llvm-cov-options.js";
import { MappedSources } from "./llvm-cov-sources.js";
import { ToolConsole } from "./tool-console.js";

/** Arcwise's own report, of the sources and functions that llvm-cov's options choose. */
export async function showAsHtml(options: LlvmCovShowOptions): Promise<void> {
  const { outputDir, tabSize, projectTitle, instrProfile, objects = [] } = options;
  const watermarks = watermarksOf(options.coverageWatermark);
  const console = new ToolConsole(options);
  for (const [name, value] of Object.entries(options)) {
    if (value === false && /^(show|useColor)/.test(name))
      console.warn(`--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}=false has no effect on HTML.`);
  }
  const sources = new MappedSources(options, console);
  const covered = coverageOf(loadProgram(options, console), sources, options);
  const root = commonFolder(covered.map((file) => file.path));
  const files = covered
    .map((coverage) => ({
      shown: shownPath(root, coverage.path),
      coverage,
      totals: totalsOf(coverage),
      exclusions: [],
      isChanged: false,
    }))
    .sort((left, right) => compareText(left.shown, right.shown));
  const inputs = { objects: 0, objectsRun: 0, reports: 0, compilers: ["LLVM"], tests: [] };
  const report = {
    totals: sumTotals(files.map(({ totals }) => totals)),
    inputs,
    ...summarizeMcdc(files),
    diagnostics: [],
  };
  const content = {
    title: projectTitle || DEFAULT_TITLE,
    tabSize,
    watermarks,
    report,
    files,
    inputFiles: [instrProfile, ...objects],
  };
  const demangle = await loadDemangler();
  if (outputDir) await writeHtml(`${outputDir}/`, content, demangle);
  else await writeHtmlPage((bytes) => console.write(undefined, (out) => out.bytes(bytes)), content, demangle);
}

function coverageOf(program: CountedProgram, sources: MappedSources, options: LlvmCovShowOptions): FileCoverage[] {
  const filter = functionFilterOf(options, new Summaries(new Views(program)));
  const chosen = new Set(sources.areNamed ? sources.namedIn(program) : sources.allIn(program));
  const builder = new CoverageBuilder();
  const isCounted: boolean[] = [];
  const numbers = new Map<string, number>();
  for (const name of program.recordsIn.keys()) {
    const source = builder.source(path.resolve(sources.localPathOf(name)));
    isCounted[source] ||= chosen.has(name);
    numbers.set(name, source);
  }
  const converter = new RegionConverter(builder, isCounted);
  for (const { record, fn, facts } of program.replay()) {
    const own = Int32Array.from(facts.filenames, (name) => numbers.get(name) ?? 0);
    if (!filter || filter(record))
      converter.add(fn, { ...facts, name: encodeText(facts.name), sources: own, isVariant: false });
  }
  return withDecisionsAsOutcomes(withSpansAsLines(builder.finish(new Arena(), (source) => isCounted[source])));
}

function watermarksOf(text: string | undefined): Watermarks | undefined {
  if (text === undefined) return undefined;
  const [high, low] = /^([\d.]+),([\d.]+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (!(low < high && high <= 100))
    throw usageError(
      `--coverage-watermark takes HIGH,LOW, two percentages with the first above the second, not '${text}'.`,
    );
  return [low / 100, high / 100];
}
