import { selectBranches } from "../analysis/branch-selection.js";
import { withSpansAsLines } from "../analysis/span-lines.js";
import { ArcwiseError, type Diagnostic, sortedDiagnostics, warning } from "../base/diagnostics.js";
import { shownPath } from "../base/paths.js";
import { writeLcovRecord } from "../formats/lcov/write-lcov.js";
import { loadDemangler } from "../host/demangler.js";
import { realPathOf } from "../host/files.js";
import { writeOutput } from "../host/output.js";
import type { FileCoverage } from "../model/coverage.js";
import { hasMangledNames, listFunctions } from "../report/function-list.js";
import { type Report, summarize } from "../report/summary.js";
import { type Collection, collect } from "./collect.js";
import type { ReportOptions } from "./report-options.js";
import { outputsOf, settingsFor } from "./report-settings.js";

/**
 * Finds the coverage data under some paths, merges it, and writes the outputs asked for. Bad input
 * costs only its own part, and shows in the result's diagnostics.
 *
 * @throws {ArcwiseError} if an option is wrong, no input is usable, or an output cannot be written.
 */
export async function report(options: ReportOptions = {}): Promise<Report> {
  const settings = settingsFor(options);
  const paths = options.paths?.length ? options.paths : ["."];
  const collection = await collect(paths, settings, options.jobs, options.onProgress);
  const { objects, objectsRun, compilers } = collection;
  const diagnostics = await withNamesDemangled(diagnosticsOf(collection, settings.root, options.strict ?? false));
  if (objects === 0) throw noUsableInput(paths, diagnostics);
  protectInputs(collection, outputsOf(options));

  const files = selectBranches(withSpansAsLines(collection.files), options.branches ?? "source");
  const listsFunctions = options.listFunctions || [options.json ?? []].flat().length > 0;
  const demangle = listsFunctions && files.some(hasMangledNames) ? await loadDemangler() : (name: string) => name;
  const functionsOf = listsFunctions ? (file: FileCoverage) => listFunctions(file.functions, demangle) : undefined;
  const inputs = { objects, objectsRun, compilers };
  const { report: result, fileTotals } = summarize(settings.root, files, inputs, diagnostics, functionsOf);
  for (const target of [options.lcov ?? []].flat()) {
    writeOutput(target, (out) => {
      for (let index = 0; index < files.length; index++) writeLcovRecord(out, files[index], fileTotals[index]);
    });
  }
  for (const target of [options.json ?? []].flat())
    writeOutput(target, (out) => out.text(`${JSON.stringify(result, undefined, 2)}\n`));
  return result;
}

function diagnosticsOf({ diagnostics, files, objects }: Collection, root: string, strict: boolean): Diagnostic[] {
  const all = [...diagnostics];
  if (objects > 0 && files.length === 0) {
    const message =
      "No source with code is left to count. Check --include and --exclude, or use --all-files if the sources are in a system folder.";
    all.push(warning("nothing-counted", undefined, message));
  }
  return sortedDiagnostics(
    all.map((entry) => ({
      ...entry,
      severity: strict && entry.lost ? "error" : entry.severity,
      ...(entry.file !== undefined && { file: shownPath(root, entry.file) }),
    })),
  );
}

async function withNamesDemangled(diagnostics: Diagnostic[]): Promise<Diagnostic[]> {
  const quotedSymbol = /(?<=')_[ZR][\w.$]+(?=')/g;
  if (!diagnostics.some(({ message }) => message.match(quotedSymbol))) return diagnostics;
  const demangle = await loadDemangler();
  return diagnostics.map((entry) => ({ ...entry, message: entry.message.replace(quotedSymbol, demangle) }));
}

function noUsableInput(paths: string[], diagnostics: Diagnostic[]): ArcwiseError {
  const where = paths.length === 1 ? `in '${paths[0]}'` : "in the paths given";
  const message =
    diagnostics.length > 0
      ? `No usable coverage data was found ${where}. Mend the inputs named above, or build and run again.`
      : `No coverage data was found ${where}. Compile and link with --coverage (or Clang's -fprofile-instr-generate -fcoverage-mapping, or Rust's -C instrument-coverage), run the program, and name the build folder.`;
  return new ArcwiseError("failed", message, diagnostics);
}

function protectInputs({ inputFiles, files }: Collection, outputs: string[]): void {
  for (const output of outputs) {
    const real = realPathOf(output);
    if (real !== undefined && (inputFiles.includes(real) || files.some(({ path }) => path === real))) {
      throw new ArcwiseError(
        "usage",
        `${output}: this is one of the inputs, and would be overwritten. Give the output another name.`,
      );
    }
  }
}
