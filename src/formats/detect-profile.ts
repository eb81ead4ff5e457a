import { isGzip, textLines } from "../base/text-file.js";
import { formatOfNamed } from "./detect.js";
import { isFdata } from "./fdata/fdata.js";
import { isPerfData } from "./perf/perf-data.js";
import { isPerfScript } from "./perf/script-lines.js";
import { isAfdo } from "./sampleprof/afdo-format.js";
import { isBinarySampleProfile } from "./sampleprof/binary-format.js";
import { isSampleText } from "./sampleprof/text.js";
import { isUnsymbolized } from "./sampleprof/unsymbolized.js";
import { isFolded } from "./stacks/folded.js";
import { isPprof } from "./stacks/pprof.js";

/** `counters` is anything that `report` reads. */
export type ProfileFormat =
  "perf-data" | "perf-script" | "sample-profile" | "addresses" | "fdata" | "folded" | "pprof" | "counters";

/** Patterns are tried only on this much of each line. */
const LONGEST_LINE = 1 << 12;

/** `start` is the first few kilobytes, and `unpacked` the same without any gzip. */
export function profileFormatOf(name: string, start: Buffer, unpacked: Buffer): ProfileFormat {
  if (isPerfData(start)) return "perf-data";
  if (isBinarySampleProfile(start) || isAfdo(start)) return "sample-profile";
  if (formatOfNamed(name, start) !== "text" && !name.endsWith(".proftext")) return "counters";
  if (isPprof(unpacked)) return "pprof";
  const lines = textLines(unpacked);
  if (!isGzip(start) && isFdata(lines)) return "fdata";
  if (!isGzip(start) && isSampleText(lines)) return "sample-profile";
  if (isUnsymbolized(lines)) return "addresses";
  if (isPerfScript(lines.map((line) => line.slice(0, LONGEST_LINE)))) return "perf-script";
  return isFolded(lines) ? "folded" : "counters";
}
