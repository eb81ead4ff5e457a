import { ArcwiseError } from "../base/diagnostics.js";
import { exportJson } from "../report/llvm-cov/export-json.js";
import { exportLcov } from "../report/llvm-cov/export-lcov.js";
import { Summaries } from "../report/llvm-cov/summaries.js";
import { fileRows, Tables } from "../report/llvm-cov/tables.js";
import { Views } from "../report/llvm-cov/views.js";
import { demanglerOf } from "./llvm-cov-demangler.js";
import { loadProgram } from "./llvm-cov-load.js";
import type { LlvmCovExportOptions, LlvmCovReportOptions } from "./llvm-cov-options.js";
import { MappedSources } from "./llvm-cov-sources.js";
import { ToolConsole } from "./tool-console.js";

/** Does what `llvm-cov report` does. */
export async function llvmCovReport(options: LlvmCovReportOptions): Promise<void> {
  const console = new ToolConsole(options);
  const sources = new MappedSources(options, console);
  const program = loadProgram(options, console);
  const views = new Views(program);
  const summaries = new Summaries(views);
  const flags = { ...options, useColor: options.useColor ?? console.hasColours };
  const demangle = demanglerOf(options.demangler, program, console);
  if (!options.showFunctions) {
    const rows = fileRows(sources.chosenIn(program), (file) => summaries.ofSource(file));
    console.write(undefined, (out) => out.text(new Tables("files", flags).ofFiles(rows)));
    return;
  }
  const files = sources.namedIn(program);
  if (files.length === 0)
    throw new ArcwiseError(
      "usage",
      "--show-functions needs the sources to show. Name them, or their folder, after the binary.",
    );
  const tables = new Tables("functions", flags);
  console.write(undefined, (out) => {
    files.forEach((file, index) => {
      const rows = views
        .functionsIn(file)
        .map((record) => ({ name: demangle(record.name), summary: summaries.ofFunction(record) }));
      out.text((index > 0 ? "\n" : "") + tables.ofFunctions(file, rows));
    });
  });
}

/** Does what `llvm-cov export` does. The output is handed over as it is made. */
export async function llvmCovExport(options: LlvmCovExportOptions): Promise<void> {
  const console = new ToolConsole(options);
  const isLcov = options.format === "lcov";
  if (options.skipBranches && !isLcov) console.warn("--skip-branches has no effect on JSON.");
  const sources = new MappedSources(options, console);
  const program = loadProgram(options, console);
  console.write(undefined, (out) =>
    (isLcov ? exportLcov : exportJson)(out, new Views(program), sources.chosenIn(program), options),
  );
}
