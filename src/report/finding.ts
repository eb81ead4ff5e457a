export type FindingId =
  | "counts-elsewhere"
  | "filtered-out"
  | "killed"
  | "mixed-runtimes"
  | "never-run"
  | "no-notes"
  | "not-instrumented"
  | "renamed-functions"
  | "stale"
  | "stale-profile"
  | "still-running"
  | "unbalanced-flow"
  | "unwritable"
  | "wrong-binary";

/** One reason why coverage is absent, or a profile is of no use. */
export interface Finding {
  id: FindingId;
  /** A note is something that a healthy build may have too, such as a program that no test runs. */
  severity: "problem" | "note";
  /** The files that show it. */
  files: string[];
  message: string;
  /** A command for a POSIX shell, to be run in the working directory. */
  fix: string;
}
