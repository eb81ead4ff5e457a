import { FormatError } from "../base/cursor.js";
import { ArcwiseError } from "../base/diagnostics.js";
import { type ProfileFile, ProfileReader } from "../formats/instrprof/profile-reader.js";
import { nameIn } from "../formats/instrprof/records.js";
import { withInput } from "../host/files.js";
import { CUTOFF_SCALE } from "../model/percentiles.js";
import { ProfileListing } from "../report/profdata/listing.js";
import { writeOverlap } from "../report/profdata/overlap.js";
import type { LlvmProfdataOverlapOptions, LlvmProfdataShowOptions } from "./profdata-options.js";
import { faultOf, reading, refuseOverwriting, ToolConsole } from "./tool-console.js";

/** Does what `llvm-profdata show` does, for an instrumentation or a sample profile. */
export async function llvmProfdataShow(options: LlvmProfdataShowOptions): Promise<void> {
  const { input, output } = options;
  refuseOverwriting(output, [input]);
  if (options.sample) return (await import("./profdata-samples.js")).showSampleProfile(options);
  const console = new ToolConsole(options);
  if (
    options.detailedSummaryCutoffs?.some((cutoff) => !Number.isInteger(cutoff) || cutoff < 0 || cutoff >= CUTOFF_SCALE)
  )
    throw new ArcwiseError("usage", `--detailed-summary-cutoffs are in millionths, from 0 to ${CUTOFF_SCALE - 1}.`);
  if (options.allFunctions && options.function) console.warn("--function has no effect beside --all-functions.");
  const { parts, fault } = readProfile(input);
  console.write(output, (out) => {
    const listing = new ProfileListing(out, parts, options);
    listing.writeFunctions();
    if (fault) throw new ArcwiseError("failed", faultOf(input, fault));
    listing.writeSummary();
  });
}

/** Does what `llvm-profdata overlap` does, for instrumentation or sample profiles. */
export async function llvmProfdataOverlap(options: LlvmProfdataOverlapOptions): Promise<void> {
  refuseOverwriting(options.output, [options.base, options.test]);
  if (options.sample) return (await import("./profdata-samples.js")).overlapSampleProfiles(options);
  const [base, test] = [options.base, options.test].map((file) => {
    const { parts, fault } = readProfile(file);
    if (fault) throw new ArcwiseError("failed", faultOf(file, fault));
    return { file, parts };
  });
  new ToolConsole(options).write(options.output, (out) => writeOverlap(out, base, test, options));
}

function readProfile(file: string): ProfileFile {
  return reading(file, () => {
    const read = withInput(file, (source) => new ProfileReader().read(source));
    if (read.parts.length === 0) throw new FormatError("truncated", "it has 0 bytes");
    for (const part of read.parts) nameIn(part, 0);
    return read;
  });
}
