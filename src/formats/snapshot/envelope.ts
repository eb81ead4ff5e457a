// snapshot := header file* trailer, a line of JSON each, gzipped. docs/snapshot.md describes every field.

import { FormatError } from "../../base/cursor.js";
import { type Diagnostic, type DiagnosticId, sortedDiagnostics, warning } from "../../base/diagnostics.js";
import { choiceAt, integerAt, type JsonObject, objectsAt, textAt, textsAt } from "../../base/json-checks.js";

const VERSION = 1;

export const HEADER: string = JSON.stringify({ format: "arcwise-snapshot", version: VERSION });

/** Each is a set, so that it does not depend on how the work was split. */
export interface Provenance {
  compilers: string[];
  tests: string[];
  /** Those that lost data. */
  diagnostics: Diagnostic[];
}

export function checkHeader(header: JsonObject): void {
  const version = integerAt("version", header.version, 1);
  if (version > VERSION)
    throw new FormatError(
      "version",
      `it is a snapshot of version ${version}, and this Arcwise reads version ${VERSION}`,
    );
}

export function trailerOf(files: number, { compilers, tests, diagnostics }: Provenance): string {
  const losses = diagnostics.filter(({ lost }) => lost);
  return JSON.stringify({
    end: true,
    files,
    compilers: [...new Set(compilers)].sort(),
    tests: [...new Set(tests)].sort(),
    diagnostics: sortedDiagnostics(losses).map(({ id, file, message, lost }) => ({ id, file, message, lost })),
  });
}

export function provenanceIn(trailer: JsonObject, filesRead: number): Provenance {
  if (trailer.files !== filesRead)
    throw new FormatError("damaged", `it has ${filesRead} sources, and its last line says ${trailer.files}`);
  return {
    compilers: textsAt("compilers", trailer.compilers),
    tests: textsAt("tests", trailer.tests),
    diagnostics: objectsAt("diagnostics", trailer.diagnostics).map(({ id, file, message, lost }) =>
      warning(
        textAt("id", id) as DiagnosticId,
        file === undefined ? undefined : textAt("file", file),
        textAt("message", message),
        choiceAt("lost", lost, ["counts", "code"] as const),
      ),
    ),
  };
}
