export type { BranchSelection } from "./analysis/branch-selection.js";
export { ArcwiseError, type Diagnostic, type DiagnosticId } from "./base/diagnostics.js";
export { version } from "./base/version.js";
export type { Tally, Totals } from "./model/totals.js";
export type { FunctionSummary } from "./report/function-list.js";
export type { FileSummary, Report } from "./report/summary.js";
export { type GcovOptions, type GcovResult, gcov } from "./tasks/gcov.js";
export { report } from "./tasks/report.js";
export type { ReportOptions } from "./tasks/report-options.js";
