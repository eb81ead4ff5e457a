import type { ByteWriter } from "../../base/byte-writer.js";
import { FormatError } from "../../base/cursor.js";
import { ArcwiseError } from "../../base/diagnostics.js";
import { textLines } from "../../base/text-file.js";
import { nested } from "../../model/profile-layouts.js";
import { isKey, type SampleProfile, type SampleSummary } from "../../model/sample-profile.js";
import { isAfdo } from "./afdo-format.js";
import { readAfdo } from "./afdo-reader.js";
import { encodeAfdo } from "./afdo-writer.js";
import { isBinarySampleProfile, type SectionHeader } from "./binary-format.js";
import { BinaryProfileReader } from "./binary-reader.js";
import { type ExtbinaryOptions, encodeBinary, encodeExtbinary } from "./binary-writer.js";
import { isSampleText, readSampleText, writeSampleText } from "./text.js";

export interface SampleFile {
  profile: SampleProfile;
  /** Only an extbinary profile has any. */
  sections: SectionHeader[];
  /** Only LLVM's binary forms store one. */
  summary?: SampleSummary;
}

export type SampleEncoding =
  { format: "text" | "binary" } | ({ format: "extbinary" } & ExtbinaryOptions) | { format: "gcc"; version: number };

/** Reads a sample profile of any form. Throws a FormatError. */
export function readSampleFile(bytes: Buffer): SampleFile {
  if (isBinarySampleProfile(bytes)) return new BinaryProfileReader(bytes);
  if (isAfdo(bytes)) return { profile: readAfdo(bytes), sections: [] };
  const lines = textLines(bytes);
  if (!isSampleText(lines)) throw new FormatError("foreign", "it does not start as a sample profile does");
  return { profile: readSampleText(lines), sections: [] };
}

/** Throws an ArcwiseError if the form cannot hold the profile. */
export function writeSampleFile(out: ByteWriter, profile: SampleProfile, encoding: SampleEncoding): void {
  const { isContextSensitive, hasProbes } = profile.traits;
  const refuse = (reason: string): never => {
    throw new ArcwiseError("failed", reason);
  };
  if (encoding.format === "text") writeSampleText(out, profile);
  else if (encoding.format === "extbinary") out.bytes(encodeExtbinary(profile, encoding));
  else if (encoding.format === "gcc") {
    if (hasProbes)
      refuse("GCC cannot use a profile of pseudo probes. Profile a build without -fpseudo-probe-for-profiling.");
    if ([...profile.names()].some(isKey))
      refuse("GCC needs names, and this profile has only their MD5. Make it again without --use-md5.");
    out.bytes(encodeAfdo(nested(profile), encoding.version));
  } else if (isContextSensitive || hasProbes)
    refuse("the binary form cannot hold contexts or pseudo probes. Write extbinary or text.");
  else out.bytes(encodeBinary(profile));
}
