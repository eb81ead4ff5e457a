import type { FormatError } from "../base/cursor.js";
import { type Diagnostic, warning } from "../base/diagnostics.js";
import { plural } from "../base/text.js";
import type { Header } from "../formats/gcov/header.js";
import type { GcovObject } from "../formats/gcov/object-reader.js";
import { listFunctions, unsupportedVersion } from "./common-diagnostics.js";

const RUN_AGAIN = "Delete it and run the program again.";
const COMPILE_AGAIN = "Compile its source again.";

/** `usable` is how many functions could be read. */
export function notesFault(file: string, error: FormatError, usable: number): Diagnostic {
  if (error.fault === "version") return unsupportedVersion(file, error, "code");
  const effect =
    usable === 0 ? "Its code is not in the report." : `The report has only its ${plural(usable, "whole function")}.`;
  if (error.fault === "truncated")
    return warning(
      "truncated-notes",
      file,
      `The notes are truncated: ${error.message}. ${effect} ${COMPILE_AGAIN}`,
      "code",
    );
  return warning("damaged-notes", file, `The notes are damaged: ${error.message}. ${effect} ${COMPILE_AGAIN}`, "code");
}

export function countsFault(file: string, error: FormatError, usable: number): Diagnostic {
  if (error.fault === "version") return unsupportedVersion(file, error, "counts");
  if (error.fault === "truncated") return truncatedCounts(file, error.message, usable);
  return warning(
    "damaged-counts",
    file,
    `The counts are damaged: ${error.message}. ${countsEffect(usable)} ${RUN_AGAIN}`,
    "counts",
  );
}

export function staleCounts(file: string, notes: Header, counts: Header): Diagnostic {
  const difference =
    notes.stamp === counts.stamp
      ? `version ${counts.version.spelling} against ${notes.version.spelling}`
      : `stamp ${hex(counts.stamp)} against ${hex(notes.stamp)}`;
  const cause = `The counts are stale: they come from another compilation than their notes (${difference}).`;
  return warning("stale-counts", file, `${cause} ${countsEffect(0)} ${RUN_AGAIN}`, "counts");
}

/** What was wrong with an object that could be counted all the same. */
export function objectDiagnostics(
  notesFile: string,
  countsFile: string | undefined,
  object: GcovObject,
  impossible: string[],
): Diagnostic[] {
  const { notesFaults, mismatched, strangers, unsolved, unbalanced } = object;
  const found = notesFaults.slice(0, 1).map((fault) => notesFault(notesFile, fault, object.functions));
  if (countsFile === undefined) return found;
  if (object.countsFault) found.push(countsFault(countsFile, object.countsFault, object.functionsWithCounts));
  if (mismatched.length > 0) {
    const cause = `The counts of ${listFunctions(mismatched)} do not fit the notes, so that code shows as missed.`;
    found.push(
      warning(
        "mismatched-function",
        countsFile,
        `${cause} The source was compiled again since the run. ${RUN_AGAIN}`,
        "counts",
      ),
    );
  }
  if (strangers > 0 && notesFaults.length === 0) {
    const cause = `The notes lack ${plural(strangers, "function")} that the counts have: they are truncated, or from another compilation.`;
    found.push(warning("truncated-notes", notesFile, `${cause} Compile its source and run the program again.`, "code"));
  }
  if (unsolved.length > 0) {
    const cause = `The notes are damaged: not every count in ${listFunctions(unsolved)} can be derived from them.`;
    found.push(warning("damaged-notes", notesFile, `${cause} ${COMPILE_AGAIN}`, "counts"));
  }
  if (unbalanced.length > 0) {
    const cause = `Clang's counters in ${listFunctions(unbalanced)} do not add up, so the counts there are llvm-cov's estimates and may be too high.`;
    const remedy =
      "Its --coverage misses some jumps within conditions, and calls that never return. GCC's has neither gap.";
    found.push(warning("unbalanced-flow", countsFile, `${cause} ${remedy}`));
  }
  if (impossible.length > 0) {
    const cause = `Counts in ${listFunctions(impossible)} came out negative or above 2^53, and were clamped.`;
    const remedy =
      "If threads ran that code, compile with -fprofile-update=atomic. A fork, longjmp or exit within it can do this too.";
    found.push(warning("impossible-count", countsFile, `${cause} ${remedy}`, "counts"));
  }
  return found;
}

function truncatedCounts(file: string, cause: string, usable: number): Diagnostic {
  const remedy = `The program may have been killed while it wrote, or the disk was full. ${RUN_AGAIN}`;
  return warning(
    "truncated-counts",
    file,
    `The counts are truncated: ${cause}. ${countsEffect(usable)} ${remedy}`,
    "counts",
  );
}

function countsEffect(usable: number): string {
  return usable === 0
    ? "The object's code shows as missed."
    : `The counts of ${plural(usable, "function")} were used, and the rest show as missed.`;
}

function hex(value: number): string {
  return `0x${value.toString(16).padStart(8, "0")}`;
}
