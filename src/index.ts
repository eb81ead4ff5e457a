export type { BranchSelection } from "./analysis/branch-selection.js";
export type { GateResult } from "./analysis/gates.js";
export type { Timing } from "./analysis/paired-timing.js";
export { ArcwiseError, type Diagnostic, type DiagnosticId } from "./base/diagnostics.js";
export { version } from "./base/version.js";
export type { Advice, DominantTarget, UninlinedCall, WorkingSet } from "./model/advice.js";
export type { Metric } from "./model/metrics.js";
export type { Tally, Totals } from "./model/totals.js";
export type { Finding, FindingId } from "./report/finding.js";
export type { FunctionSummary } from "./report/function-list.js";
export type { DecisionDetail, Gap } from "./report/gap.js";
export type { KeptFunctions, Obstacle, OptimizeResult } from "./report/optimize/result.js";
export type { CodeExtent, OrderResult } from "./report/order/result.js";
export type { PgoResult } from "./report/pgo/result.js";
export type {
  Attribution,
  HotCall,
  HotFunction,
  HotLine,
  HotSpots,
  IndirectCall,
  ProfileResult,
} from "./report/profile/result.js";
export type { FileSummary, Report } from "./report/summary.js";
export { createGcov, createLlvmProf } from "./tasks/autofdo.js";
export { type BtoolFiles, type BtoolOptions, btool, btoolInit } from "./tasks/btool.js";
export { cc } from "./tasks/cc.js";
export type { CcOptions, CcResult } from "./tasks/cc-options.js";
export { type DoctorOptions, type DoctorResult, doctor } from "./tasks/doctor.js";
export { type GcovOptions, type GcovResult, gcov } from "./tasks/gcov.js";
export { gcovToolMerge, gcovToolMergeStream, gcovToolOverlap, gcovToolRewrite } from "./tasks/gcov-tool.js";
export type {
  GcovToolMergeOptions,
  GcovToolMergeStreamOptions,
  GcovToolOverlapOptions,
  GcovToolRewriteOptions,
} from "./tasks/gcov-tool-options.js";
export { genhtml } from "./tasks/genhtml.js";
export { geninfo } from "./tasks/geninfo.js";
export { lcov } from "./tasks/lcov.js";
export type { GenhtmlOptions, GeninfoOptions, LcovOptions, LcovResult } from "./tasks/lcov-options.js";
export { llvmCovGcov } from "./tasks/llvm-cov-gcov.js";
export type {
  LlvmCovExportOptions,
  LlvmCovGcovOptions,
  LlvmCovReportOptions,
  LlvmCovShowOptions,
} from "./tasks/llvm-cov-options.js";
export { llvmCovExport, llvmCovReport } from "./tasks/llvm-cov-report.js";
export { llvmCovShow } from "./tasks/llvm-cov-show.js";
export { type McdcCheckOptions, type McdcCheckResult, type McdcFinding, mcdcCheck } from "./tasks/mcdc-check.js";
export { type MergeOptions, type MergeResult, merge } from "./tasks/merge.js";
export { type MissingOptions, type MissingResult, missing } from "./tasks/missing.js";
export { optimize } from "./tasks/optimize.js";
export type { OptimizeOptions } from "./tasks/optimize-options.js";
export { order } from "./tasks/order.js";
export type { OrderOptions } from "./tasks/order-options.js";
export { pgoCollect } from "./tasks/pgo/collect.js";
export type {
  PgoCollectOptions,
  PgoFlagsOptions,
  PgoInstrumentOptions,
  PgoOptions,
  PgoRelocateOptions,
  PgoStepResult,
} from "./tasks/pgo/options.js";
export { pgo } from "./tasks/pgo/pgo.js";
export { pgoRelocate } from "./tasks/pgo/relocate.js";
export { pgoFlags, pgoInstrument } from "./tasks/pgo/steps.js";
export { llvmProfdataMerge } from "./tasks/profdata-merge.js";
export type {
  LlvmProfdataMergeOptions,
  LlvmProfdataOverlapOptions,
  LlvmProfdataShowOptions,
} from "./tasks/profdata-options.js";
export { llvmProfdataOverlap, llvmProfdataShow } from "./tasks/profdata-show.js";
export { llvmProfgen } from "./tasks/profgen.js";
export type { CreateGcovOptions, CreateLlvmProfOptions, LlvmProfgenOptions } from "./tasks/profgen-options.js";
export { profile } from "./tasks/profile.js";
export type { ProfileOptions } from "./tasks/profile-options.js";
export { report } from "./tasks/report.js";
export type { ReportOptions } from "./tasks/report-options.js";
export { type RunOptions, type RunResult, run } from "./tasks/run.js";
export { type ShimsOptions, shims } from "./tasks/shims.js";
export { type TestsOptions, type TestsResult, tests } from "./tasks/tests.js";
