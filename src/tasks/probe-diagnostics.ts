import type { FormatError } from "../base/cursor.js";
import { type Diagnostic, warning } from "../base/diagnostics.js";
import type { MappedFile } from "../formats/probes/probe-map.js";
import { unsupportedVersion } from "./common-diagnostics.js";

const RUN_AGAIN = "Delete it and run the program again.";

export function unmeasuredFunctions(source: string, { unmeasured }: MappedFile): Diagnostic[] {
  const remedy =
    "It was compiled unchanged. To accept that, leave it out with --profile-list or #pragma btool_prevent.";
  return unmeasured.map(({ name, line, reason }) =>
    warning(
      "unmeasured-function",
      source,
      `The function '${name}' on line ${line} is not measured: ${reason}. ${remedy}`,
      "code",
    ),
  );
}

export function mapFault(file: string, error: FormatError): Diagnostic {
  if (error.fault === "version") return unsupportedVersion(file, error, "code");
  const message = `The probe map is damaged: ${error.message}. Its code is not in the report. Compile its source again.`;
  return warning("damaged-notes", file, message, "code");
}

export function logFault(file: string, error: FormatError): Diagnostic {
  if (error.fault === "version") return unsupportedVersion(file, error, "counts");
  const state = error.fault === "truncated" ? "truncated" : "damaged";
  return warning(
    `${state}-counts`,
    file,
    `The log is ${state}: ${error.message}. The counts from there on are lost. ${RUN_AGAIN}`,
    "counts",
  );
}

export function staleLog(file: string, stamp: string): Diagnostic {
  const cause = `The log is stale: it comes from another compilation than any probe map here (stamp ${stamp}).`;
  return warning("stale-counts", file, `${cause} Its code shows as missed. ${RUN_AGAIN}`, "counts");
}

export function missingMap(file: string, expected: string | undefined): Diagnostic {
  const cause = `No probe map was found for this log${expected ? `; it was ${expected}` : ""}.`;
  return warning("missing-notes", file, `${cause} Name the build folder too, or compile again.`, "code");
}
