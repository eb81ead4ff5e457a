import { FormatError } from "../base/cursor.js";
import { ArcwiseError } from "../base/diagnostics.js";
import { type ProfileFile, ProfileReader } from "../formats/instrprof/profile-reader.js";
import { nameIn } from "../formats/instrprof/records.js";
import { CUTOFF_SCALE } from "../formats/instrprof/summary.js";
import { realPathOf, withInput } from "../host/files.js";
import { ProfileListing } from "../report/profdata/listing.js";
import { writeOverlap } from "../report/profdata/overlap.js";
import type { LlvmProfdataOverlapOptions, LlvmProfdataShowOptions } from "./profdata-options.js";
import { faultOf, reading, ToolConsole } from "./tool-console.js";

/** Does what `llvm-profdata show` does, for an instrumentation profile of any version. */
export async function llvmProfdataShow(options: LlvmProfdataShowOptions): Promise<void> {
  const { input, output } = options;
  const console = new ToolConsole(options);
  if (
    options.detailedSummaryCutoffs?.some((cutoff) => !Number.isInteger(cutoff) || cutoff < 0 || cutoff >= CUTOFF_SCALE)
  )
    throw new ArcwiseError("usage", `--detailed-summary-cutoffs are in millionths, from 0 to ${CUTOFF_SCALE - 1}.`);
  if (options.allFunctions && options.function) console.warn("--function has no effect beside --all-functions.");
  const { parts, fault } = readProfile(input, output);
  console.write(output, (out) => {
    const listing = new ProfileListing(out, parts, options);
    listing.writeFunctions();
    if (fault) throw new ArcwiseError("failed", faultOf(input, fault));
    listing.writeSummary();
  });
}

/** Does what `llvm-profdata overlap` does, for instrumentation profiles of any version. */
export async function llvmProfdataOverlap(options: LlvmProfdataOverlapOptions): Promise<void> {
  const [base, test] = [options.base, options.test].map((file) => {
    const { parts, fault } = readProfile(file, options.output);
    if (fault) throw new ArcwiseError("failed", faultOf(file, fault));
    return { file, parts };
  });
  new ToolConsole(options).write(options.output, (out) => writeOverlap(out, base, test, options));
}

function readProfile(file: string, output: string | undefined): ProfileFile {
  if (output !== undefined && realPathOf(output) === (realPathOf(file) ?? ""))
    throw new ArcwiseError("usage", `${file}: it is both the input and the output. Write elsewhere.`);
  return reading(file, () => {
    const read = withInput(file, (source) => new ProfileReader().read(source));
    if (read.parts.length === 0) throw new FormatError("truncated", "it has 0 bytes");
    for (const part of read.parts) nameIn(part, 0);
    return read;
  });
}
