// The side of llvm-profdata that works on sample profiles.

import { ArcwiseError, usageError } from "../base/diagnostics.js";
import { decodeText, printable } from "../base/text.js";
import { textLines } from "../base/text-file.js";
import {
  readSampleFile,
  type SampleEncoding,
  type SampleFile,
  writeSampleFile,
} from "../formats/sampleprof/sample-file.js";
import { readWhole } from "../host/files.js";
import { isStandardOutput, writeThrough } from "../host/output.js";
import { isTerminal } from "../host/terminal.js";
import { flattened, nested, reduceColdContexts } from "../model/profile-layouts.js";
import {
  COLD_CUTOFF,
  isKey,
  keyOf,
  leastCountAt,
  nameOfKey,
  SampleProfile,
  spelled,
  summaryOf,
} from "../model/sample-profile.js";
import { sectionListOf, writeSampleListing } from "../report/profdata/sample-listing.js";
import { writeSampleOverlap } from "../report/profdata/sample-overlap.js";
import { afdoVersionOf } from "./gcc-version.js";
import { functionFilterOf, inputsOf, readRemapping } from "./profdata-inputs.js";
import type {
  LlvmProfdataMergeOptions,
  LlvmProfdataOverlapOptions,
  LlvmProfdataShowOptions,
} from "./profdata-options.js";
import { faultOf, reading, ToolConsole } from "./tool-console.js";

/** These keep llvm-profdata's wording, because scripts look for it. */
const FAULTS = { overflow: "Counter overflow", checksum: "Function hash mismatch" };

export function sampleFileAt(file: string): SampleFile {
  return reading(file, () => readSampleFile(readWhole(file)));
}

/** Adds up sample profiles. A function that one knows by its MD5 gets its name if another has it. */
export class SampleMerger {
  private readonly parts: { file: string; profile: SampleProfile; weight: bigint }[] = [];

  add(file: string, profile: SampleProfile, weight = 1n): void {
    const [first] = this.parts;
    for (const [trait, kind] of [
      ["hasProbes", "pseudo probes"],
      ["isContextSensitive", "contexts"],
    ] as const)
      if (first && first.profile.traits[trait] !== profile.traits[trait])
        throw new ArcwiseError(
          "failed",
          `${file}: of this and ${first.file}, only one has ${kind}. Use each kind apart.`,
        );
    this.parts.push({ file, profile, weight });
  }

  names(): string[] {
    return this.parts.flatMap(({ profile }) => [...profile.names()]);
  }

  merged(complain: (message: string) => void, newNames: Map<string, string> = new Map()): SampleProfile {
    const { parts } = this;
    if (parts.length === 1 && parts[0].weight === 1n && newNames.size === 0) return parts[0].profile;
    const names = this.names();
    if (names.some(isKey))
      for (const name of names) if (!isKey(name)) newNames.set(nameOfKey(keyOf(name)), newNames.get(name) ?? name);
    const rename = newNames.size > 0 ? (name: string): string => newNames.get(name) ?? name : undefined;
    const sum = new SampleProfile(parts[0]?.profile.traits);
    for (const { file, profile, weight } of parts) {
      for (const trait of ["isPreInlined", "isFlowSensitive"] as const) sum.traits[trait] ||= profile.traits[trait];
      for (const symbol of profile.symbols) sum.symbols.add(symbol);
      for (const [context, samples] of profile.functions) {
        const fault = sum.add(samples, weight, rename);
        if (fault) complain(`${file}: ${spelled(context)}: ${FAULTS[fault]}`);
      }
    }
    return sum;
  }
}

export function mergeSampleProfiles(options: LlvmProfdataMergeOptions): void {
  const { output = "-", failureMode = "any" } = options;
  const console = new ToolConsole(options);
  const encoding = encodingOf(options, console);
  if (encoding.format !== "text" && !options.onOutput && isStandardOutput(output) && isTerminal(1))
    throw usageError("a binary profile is not for a terminal. Name a file with -o, or add --text.");
  const merger = new SampleMerger();
  const read = inputsOf(options).filter(({ path, weight }) => {
    try {
      merger.add(path, readSampleFile(readWhole(path)).profile, weight);
      return true;
    } catch (error) {
      if (failureMode === "any") throw new ArcwiseError("failed", faultOf(path, error));
      console.warn(faultOf(path, error));
      return false;
    }
  });
  if (read.length === 0) throw new ArcwiseError("failed", "no profile can be merged");
  const remapping = options.remappingFile === undefined ? [] : [...readRemapping(options.remappingFile)];
  const sum = merger.merged(
    (message) => console.say(printable(message)),
    new Map(remapping.map(([old, name]) => [old, decodeText(name)])),
  );
  const profile = reshaped(sum, options);
  if (options.outputSizeLimit) shrink(profile, encoding, options.outputSizeLimit);
  console.write(output, (out) => writeSampleFile(out, profile, encoding));
}

function encodingOf(options: LlvmProfdataMergeOptions, console: ToolConsole): SampleEncoding {
  const format = options.text ? "text" : (options.format ?? "extbinary");
  const { compressAllSections: compress, useMd5 } = options;
  if (format === "extbinary") return { format, compress, useMd5 };
  const flags = {
    "compress-all-sections": compress,
    "use-md5": useMd5,
    "gen-partial-profile": options.genPartialProfile,
    "prof-sym-list": options.profSymList,
  };
  for (const [flag, value] of Object.entries(flags))
    if (value) console.warn(`--${flag} has no effect without --extbinary.`);
  return format === "gcc" ? { format, version: afdoVersionOf(undefined) } : { format };
}

function reshaped(sum: SampleProfile, options: LlvmProfdataMergeOptions): SampleProfile {
  const {
    sampleMergeColdContext: merges,
    sampleTrimColdContext: trims,
    convertSampleProfileLayout: layout,
    profSymList,
  } = options;
  if (sum.traits.isContextSensitive && (merges || trims))
    reduceColdContexts(sum, {
      threshold: leastCountAt(summaryOf(sum).percentiles, COLD_CUTOFF),
      keptFrames: merges ? (options.sampleFrameDepthForColdContext ?? 1) : undefined,
      drop: trims ? "all" : "none",
    });
  const profile = layout === "flat" ? flattened(sum) : layout === "nest" ? nested(sum) : sum;
  const isWanted = functionFilterOf(options);
  profile.keepOnly((_, context) => isWanted(spelled(context)));
  const listed = profSymList === undefined ? [] : textLines(reading(profSymList, () => readWhole(profSymList)));
  const kept = options.dropProfileSymbolList ? [] : [...sum.symbols];
  profile.symbols.clear();
  for (const symbol of [...kept, ...listed.map((line) => line.trim()).filter(Boolean)]) profile.symbols.add(symbol);
  profile.traits.isPartial = Boolean(options.genPartialProfile);
  profile.traits.isFlowSensitive ||= Boolean(options.profileIsfs);
  return profile;
}

/** Keeps as many of the hottest functions as fit. */
function shrink(profile: SampleProfile, encoding: SampleEncoding, mostBytes: number): void {
  const all = [...profile.functions];
  const ranks = new Map(profile.hottestFirst().map((samples, rank) => [samples, rank]));
  const fitsWith = (kept: number): boolean => {
    profile.functions.clear();
    for (const [context, samples] of all) if ((ranks.get(samples) ?? 0) < kept) profile.functions.set(context, samples);
    let size = 0;
    writeThrough(
      ({ length }) => {
        size += length;
      },
      (out) => writeSampleFile(out, profile, encoding),
    );
    return size <= mostBytes;
  };
  let fitting = 0;
  for (let tooMany = all.length + 1; tooMany - fitting > 1; ) {
    const middle = (fitting + tooMany) >> 1;
    if (fitsWith(middle)) fitting = middle;
    else tooMany = middle;
  }
  if (fitting === 0)
    throw new ArcwiseError(
      "failed",
      `not even the hottest function fits in ${mostBytes} bytes. Raise --output-size-limit.`,
    );
  fitsWith(fitting);
}

export function showSampleProfile(options: LlvmProfdataShowOptions): void {
  const console = new ToolConsole(options);
  const file = sampleFileAt(options.input);
  const { sections } = file;
  if (options.json && options.function) throw usageError("the JSON form lists every function. Leave out --function.");
  if (options.showSecInfoOnly && sections.length === 0)
    console.warn("--show-sec-info-only has no effect: only an extbinary profile has sections.");
  console.write(options.output, (out) => {
    if (!options.showSecInfoOnly) writeSampleListing(out, file, options);
    else if (sections.length > 0) out.ascii(sectionListOf(sections));
  });
}

export function overlapSampleProfiles(options: LlvmProfdataOverlapOptions): void {
  const [base, test] = [options.base, options.test].map((file) => sampleFileAt(file).profile);
  const check = new SampleMerger();
  check.add(options.base, base);
  check.add(options.test, test);
  const hasKeys = [base, test].map((profile) => [...profile.names()].some(isKey));
  const comparable = (profile: SampleProfile): SampleProfile => {
    if (hasKeys[0] === hasKeys[1]) return profile;
    const keyed = new SampleProfile(profile.traits);
    for (const samples of profile.functions.values()) keyed.add(samples, 1n, (name) => nameOfKey(keyOf(name)));
    return keyed;
  };
  new ToolConsole(options).write(options.output, (out) =>
    writeSampleOverlap(out, [options.base, options.test], [comparable(base), comparable(test)], options),
  );
}
