import type { FormatError } from "../base/cursor.js";
import { type Diagnostic, warning } from "../base/diagnostics.js";
import { plural } from "../base/text.js";
import { listFunctions, unsupportedVersion } from "./common-diagnostics.js";

const RUN_AGAIN = "Delete it and run the program again.";

export function notInstrumented(file: string): Diagnostic {
  const remedy =
    "Build it with -fprofile-instr-generate -fcoverage-mapping, or for Rust with -C instrument-coverage, and do not strip it.";
  return warning("not-instrumented", file, `This binary has no coverage mapping. ${remedy}`, "code");
}

export function binaryFault(file: string, error: FormatError): Diagnostic {
  if (error.fault === "version") return unsupportedVersion(file, error, "code");
  const state = error.fault === "truncated" ? "truncated" : "damaged";
  return warning(
    "damaged-binary",
    file,
    `The binary is ${state}: ${error.message}. Its code may be missing from the report. Build it again.`,
    "code",
  );
}

export function damagedFunctions(file: string, names: string[], cause: string): Diagnostic {
  return warning(
    "damaged-binary",
    file,
    `${listFunctions(names)} cannot be counted: ${cause}. Build it again.`,
    "code",
  );
}

/** `producers` are the compilers of the binary that wrote it, if that is known. */
export function profileFault(file: string, error: FormatError, isPartlyUsed: boolean, producers: string[]): Diagnostic {
  if (error.fault === "version") return unsupportedVersion(file, error, "counts");
  const effect = isPartlyUsed ? "The profiles before that place in it were used." : "Its counts are not in the report.";
  const mixture = `The program mixes code from ${producers.join(" and ")}: if their LLVM versions differ, no one runtime can write its profile. Use compilers of one LLVM version.`;
  if (error.fault === "truncated") {
    const remedy =
      producers.length > 1
        ? mixture
        : `The program may have been killed while it wrote, or the disk was full. ${RUN_AGAIN}`;
    return warning(
      "truncated-counts",
      file,
      `The profile is truncated: ${error.message}. ${effect} ${remedy}`,
      "counts",
    );
  }
  const remedy =
    producers.length > 1 ? mixture : `Programs that run at once need %p or %m in LLVM_PROFILE_FILE. ${RUN_AGAIN}`;
  return warning("damaged-counts", file, `The profile is damaged: ${error.message}. ${effect} ${remedy}`, "counts");
}

export function impossibleCounters(file: string, names: string[]): Diagnostic {
  const cause = `A counter of ${listFunctions(names)} is too large to be true, so this profile's counts of that code were dropped.`;
  return warning("impossible-count", file, `${cause} The program may have overwritten it. ${RUN_AGAIN}`, "counts");
}

export function negativeCounts(file: string, names: string[]): Diagnostic {
  const cause = `Counts in ${listFunctions(names)} came out negative, and were clamped.`;
  const remedy =
    "If threads ran that code, compile with -fprofile-update=atomic. A fork, longjmp or exit within it can do this too.";
  return warning("impossible-count", file, `${cause} ${remedy}`, "counts");
}

export function mismatchedFunctions(file: string, names: string[]): Diagnostic {
  const cause = `The counts of ${listFunctions(names)} do not fit the binary, so they are not in the report.`;
  return warning(
    "mismatched-function",
    file,
    `${cause} The source was compiled again since the run. ${RUN_AGAIN}`,
    "counts",
  );
}

/** `changed` are the functions whose counts no longer fit. */
export function staleProfile(file: string, others: number, binary: string, changed: string[]): Diagnostic {
  const cause = `The profile${andOthers(others)} is stale: it comes from an earlier build of ${binary}.`;
  const effect =
    changed.length > 0
      ? `${listFunctions(changed)} changed, and only the other functions' counts were used.`
      : "No function changed its shape, so its counts were used.";
  return warning("stale-counts", file, `${cause} ${effect} ${RUN_AGAIN}`, changed.length > 0 ? "counts" : undefined);
}

/** If the user named the binaries, those that are not there were left out on purpose. */
export function missingBinary(
  file: string,
  others: number,
  buildId: string | undefined,
  isChosen: boolean,
): Diagnostic {
  const cause = `The binary that wrote this profile${andOthers(others)} was not found${buildId ? ` (build id ${buildId})` : ""}.`;
  const remedy =
    "Only code that it shares with other binaries is in the report. Name the binary or its folder, or delete the profile if it is old.";
  return warning("missing-binary", file, `${cause} ${remedy}`, isChosen ? undefined : "code");
}

function andOthers(others: number): string {
  return others > 0 ? `, and ${plural(others, "other")} like it,` : "";
}
