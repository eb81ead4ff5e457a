import { patternLabel } from "../analysis/source-filter.js";
import { ArcwiseError, type Diagnostic, sortedDiagnostics, usageError, warning } from "../base/diagnostics.js";
import { shownPath } from "../base/paths.js";
import { loadDemangler } from "../host/demangler.js";
import { realPathOf } from "../host/files.js";
import type { Collection } from "./collect.js";
import type { SourceSettings } from "./source-registry.js";

export function missingSources({ files, sources }: Collection): Diagnostic[] {
  const message =
    "This source was not found; its counts are still in the report. Say where it is with --root or --map-path, or leave it out with --exclude.";
  return files
    .filter(({ path }) => sources.get(path)?.exists === false && !path.endsWith(">"))
    .map(({ path }) => warning("missing-source", path, message));
}

export function unmatchedPatterns({ include, exclude }: SourceSettings, matched: Set<string>): Diagnostic[] {
  const advice = "Patterns match paths as the table shows them, or absolute paths.";
  return [
    ...include.map((glob) => patternLabel("include", glob)),
    ...exclude.map((glob) => patternLabel("exclude", glob)),
  ]
    .filter((label) => !matched.has(label))
    .map((label) => warning("unmatched-pattern", undefined, `${label} matches no source. ${advice}`));
}

export function nothingCounted(): Diagnostic {
  const message =
    "No source with code is left to count. Check --include and --exclude, or use --all-files if the sources are in a system folder.";
  return warning("nothing-counted", undefined, message);
}

/** In order, with paths as the table shows them and names demangled. */
export async function presented(diagnostics: Diagnostic[], root: string, strict = false): Promise<Diagnostic[]> {
  const quotedSymbol = /(?<=')_[ZR][\w.$]+(?=')/g;
  const demangle = diagnostics.some(({ message }) => message.match(quotedSymbol)) ? await loadDemangler() : undefined;
  return sortedDiagnostics(
    diagnostics.map((entry) => ({
      ...entry,
      severity: strict && entry.lost ? "error" : entry.severity,
      ...(entry.file !== undefined && { file: shownPath(root, entry.file) }),
      message: demangle ? entry.message.replace(quotedSymbol, demangle) : entry.message,
    })),
  );
}

export function noUsableInput(paths: string[], diagnostics: Diagnostic[]): ArcwiseError {
  const where = paths.length === 1 ? `in '${paths[0]}'` : "in the paths given";
  const message =
    diagnostics.length > 0
      ? `No usable coverage data was found ${where}. Mend the inputs named above, or build and run again.`
      : `No coverage data was found ${where}. Compile and link with --coverage (or Clang's -fprofile-instr-generate -fcoverage-mapping, or Rust's -C instrument-coverage) or through arcwise cc, run the program, and name the build folder. Tracefiles and snapshots are read only when they are named. arcwise doctor looks for the cause.`;
  return new ArcwiseError("failed", message, diagnostics);
}

/** `inputs` are paths of files that were read. */
export function protectInputs(inputs: string[], outputs: string[]): void {
  for (const output of outputs) {
    const real = realPathOf(output);
    if (real !== undefined && inputs.includes(real))
      throw usageError(`${output}: this is one of the inputs, and would be overwritten. Give the output another name.`);
  }
}

export function filesRead({ inputFiles, files }: Collection): string[] {
  return [
    ...inputFiles.map(({ path, isLink }) => (isLink && realPathOf(path)) || path),
    ...files.map(({ path }) => path),
  ];
}
