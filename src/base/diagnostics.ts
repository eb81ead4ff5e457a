import { compareText } from "./text.js";

/** Stable names for what can go wrong. Later releases add to them. */
export type DiagnosticId =
  | "changed-source"
  | "damaged-binary"
  | "damaged-counts"
  | "damaged-notes"
  | "damaged-recording"
  | "damaged-report"
  | "dropped-debug-info"
  | "few-samples"
  | "impossible-count"
  | "lost-samples"
  | "mismatched-function"
  | "missing-binary"
  | "missing-debug-info"
  | "missing-header"
  | "missing-notes"
  | "missing-source"
  | "not-instrumented"
  | "nothing-counted"
  | "other-build"
  | "partial-rebuild"
  | "poor-match"
  | "renamed-function"
  | "shallow-history"
  | "stale-counts"
  | "stale-function"
  | "totals-only"
  | "truncated-counts"
  | "truncated-notes"
  | "unbalanced-flow"
  | "unbalanced-marker"
  | "unknown-format"
  | "unknown-marker"
  | "unmatched-pattern"
  | "unmatched-suppression"
  | "unmeasured-function"
  | "unoptimised-build"
  | "unparsed-code"
  | "unreadable-input"
  | "unsupported-version"
  | "unused-samples";

export interface Diagnostic {
  id: DiagnosticId;
  severity: "warning" | "error";
  /** The file that it is about, if any. */
  file?: string;
  /** The line of that file, if it is about one. */
  line?: number;
  /** The cause, then the remedy. */
  message: string;
  /**
   * What the report lacks as a result. With `counts`, the code stays in the totals and may show as
   * missed. With `code`, the totals themselves are short.
   */
  lost?: "counts" | "code";
}

export function warning(
  id: DiagnosticId,
  file: string | undefined,
  message: string,
  lost?: Diagnostic["lost"],
): Diagnostic {
  return { id, severity: "warning", ...(file !== undefined && { file }), message, ...(lost && { lost }) };
}

/** Drops repeats, and orders the rest in a way that does not depend on which thread found what. */
export function sortedDiagnostics(diagnostics: Diagnostic[]): Diagnostic[] {
  const byKey = new Map(
    diagnostics.map((entry) => [
      `${entry.id}\0${entry.file ?? ""}\0${String(entry.line ?? "").padStart(9)}\0${entry.message}`,
      entry,
    ]),
  );
  return [...byKey].sort(([left], [right]) => compareText(left, right)).map(([, entry]) => entry);
}

/** A job that could not be done. The message is written for the user. */
export class ArcwiseError extends Error {
  override readonly name = "ArcwiseError";

  constructor(
    /** `usage` if the request was wrong, `failed` if the work could not be done. */
    readonly kind: "usage" | "failed",
    message: string,
    /** What was found out before the failure. */
    readonly diagnostics: Diagnostic[] = [],
  ) {
    super(message);
  }
}

export function usageError(message: string): ArcwiseError {
  return new ArcwiseError("usage", message);
}
