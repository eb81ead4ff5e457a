import { ArcwiseError, usageError } from "../base/diagnostics.js";
import type { Program } from "../binary/program.js";
import { afdoVersionFor } from "../formats/sampleprof/afdo-format.js";
import { type SampleEncoding, writeSampleFile } from "../formats/sampleprof/sample-file.js";
import { writeOutput } from "../host/output.js";
import { afdoVersionOf } from "./gcc-version.js";
import type { ReadProfile, Wanted } from "./profile-inputs.js";
import type { ProfileOptions } from "./profile-options.js";

export async function writeForCompiler(
  { kind, samples }: ReadProfile,
  inputs: string[],
  program: Program | undefined,
  options: ProfileOptions,
  rename: Wanted["rename"],
): Promise<void> {
  const { format, output = "-", gccVersion } = options;
  if (samples) {
    const encoding: SampleEncoding =
      format === "gcc"
        ? { format, version: gccVersion === undefined ? afdoVersionOf(program) : afdoVersionFor(gccVersion) }
        : { format: format === "llvm" ? "extbinary" : "text" };
    if (![...samples.functions.values()].some(({ total }) => total > 0n))
      throw new ArcwiseError(
        "failed",
        `${inputs.join(", ")}: it has no counts, so the profile would be empty. Record again.`,
      );
    return writeOutput(output, (out) => writeSampleFile(out, samples, encoding));
  }
  const { gcc = [], llvm = [] } =
    kind === "counters" ? (await import("./counted-functions.js")).counterFilesIn(inputs) : {};
  if (format !== "gcc" && llvm.length > 0 && gcc.length === 0)
    return (await import("./profdata-merge.js")).mergeCounterProfiles(
      { inputs: llvm, output, text: format === "llvm-text" },
      rename,
    );
  const reason =
    kind !== "counters"
      ? `${kind} have no addresses that a compiler's profile can be made from. Give the recording.`
      : "counters fit only the compiler that placed them. GCC reads .gcda files as they are, with -fprofile-use; for Clang's profiles use --format llvm.";
  throw usageError(`${inputs[0]}: ${reason}`);
}
