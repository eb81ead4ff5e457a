import { BinaryWriter } from "../../base/binary-writer.js";
import { compareText, encodeText } from "../../base/text.js";
import { greater } from "../../base/uint64.js";
import {
  discriminatorOf,
  type FunctionSamples,
  type Location,
  lineOffsetOf,
  locationOf,
  orderedTargets,
} from "../../model/function-samples.js";
import { CUTOFF_SCALE, percentilesOf } from "../../model/percentiles.js";
import { SampleProfile, summaryOf } from "../../model/sample-profile.js";
import { AFDO_MAGIC, AFDO_SINCE, AFDO_TAG, CALL_TARGETS, layoutOf } from "./afdo-format.js";

const WORKING_SETS = 128;
const NO_FILE = 0xffffffff;
/** GCC's counters are signed, and it adds them up. */
const LARGEST_COUNT = 2n ** 61n - 1n;

/** The profile must have no contexts. */
export function encodeAfdo(original: SampleProfile, version: number): Buffer {
  const layout = layoutOf(version);
  const hasSummary = layout >= AFDO_SINCE.summary;
  const profile = asGccSees(original, layout >= AFDO_SINCE.discriminators);
  // GCC takes name 0 for no name.
  const names = ["", ...[...profile.names()].sort(compareText)];
  const places = new Map(names.map((name, place) => [name, place]));
  const out = new BinaryWriter().u32(AFDO_MAGIC).u32(version).u32(0);
  const writeSection = (tag: number, write: (section: BinaryWriter) => void): void => {
    const section = new BinaryWriter();
    write(section);
    out
      .u32(tag)
      .u32(Math.ceil(section.length / 4))
      .bytes(section.contents());
  };
  if (hasSummary) writeSummary(out, profile);
  writeSection(AFDO_TAG.names, (section) => {
    if (hasSummary) section.u32(0);
    section.u32(names.length);
    for (const name of names) {
      const bytes = encodeText(name);
      const words = (bytes.length + 4) >> 2;
      if (layout >= AFDO_SINCE.unpaddedNames)
        section
          .u32(bytes.length + 1)
          .bytes(bytes)
          .u8(0);
      else
        section
          .u32(words)
          .bytes(bytes)
          .zeros(4 * words - bytes.length);
      if (hasSummary) section.u32(NO_FILE);
    }
  });
  writeSection(AFDO_TAG.functions, (section) => {
    section.u32(profile.functions.size);
    for (const samples of profile.hottestFirst()) {
      section.u64(clamped(samples.head));
      if (hasSummary) section.u64(0);
      writeBody(section, samples, places);
    }
  });
  writeSection(AFDO_TAG.modules, (section) => section.u32(0));
  writeSection(AFDO_TAG.workingSet, (section) => writeWorkingSets(section, profile));
  return out.contents();
}

/**
 * GCC looks a function up by its name before any dot. Until version 16 it looks a line up without a
 * discriminator, so a line gets the count of its hottest part.
 */
function asGccSees(original: SampleProfile, keepsDiscriminators: boolean): SampleProfile {
  const rename = (name: string): string => name.replace(/(?<=.)\..*/s, "");
  const placeOf = (location: Location): Location =>
    locationOf(lineOffsetOf(location), keepsDiscriminators ? discriminatorOf(location) & 0xffff : 0);
  const copy = (from: FunctionSamples, to: FunctionSamples): void => {
    const hottest = new Map<Location, bigint>();
    for (const [location, { count, targets }] of from.lines) {
      const place = placeOf(location);
      hottest.set(place, greater(hottest.get(place) ?? 0n, count));
      for (const [target, calls] of targets ?? []) to.addCalls(place, rename(target), calls);
    }
    for (const [place, count] of hottest) to.lineAt(place).count += count;
    for (const [location, callee] of from.orderedInlined())
      copy(callee, to.inlinedAt(placeOf(location), rename(callee.name)));
    to.total += from.total;
    to.head += from.head;
  };
  const profile = new SampleProfile();
  for (const samples of original.functions.values()) copy(samples, profile.functionOf(rename(samples.name)));
  return profile;
}

function writeSummary(out: BinaryWriter, profile: SampleProfile): void {
  const { total, mostOnLine, mostEntered, lines, functions, percentiles } = summaryOf(profile);
  out.u32(AFDO_TAG.summary);
  for (const figure of [total, mostOnLine, mostEntered]) out.u64(clamped(figure));
  out.u64(lines).u64(functions).u64(percentiles.length);
  for (const { cutoff, leastCount, blocks } of percentiles) out.u32(cutoff).u64(clamped(leastCount)).u64(blocks);
}

function writeBody(out: BinaryWriter, samples: FunctionSamples, places: Map<string, number>): void {
  const wordOf = (location: Location): number => lineOffsetOf(location) * 2 ** 16 + discriminatorOf(location);
  const inlined = samples.orderedInlined();
  out
    .u32(places.get(samples.name) ?? 0)
    .u32(samples.lines.size)
    .u32(inlined.length);
  for (const [location, line] of samples.orderedLines()) {
    out
      .u32(wordOf(location))
      .u32(line.targets?.size ?? 0)
      .u64(clamped(line.count));
    for (const [target, calls] of orderedTargets(line))
      out
        .u32(CALL_TARGETS)
        .u64(places.get(target) ?? 0)
        .u64(clamped(calls));
  }
  for (const [location, callee] of inlined) writeBody(out.u32(wordOf(location)), callee, places);
}

/** GCC 8 and older take their threshold of hotness from these. */
function writeWorkingSets(out: BinaryWriter, profile: SampleProfile): void {
  const counts: bigint[] = [];
  for (const samples of profile.functions.values())
    samples.visit(({ lines }) => {
      for (const { count } of lines.values()) counts.push(clamped(count));
    });
  const total = counts.reduce((sum, count) => sum + count, 0n);
  const cutoffs = Array.from({ length: WORKING_SETS }, (_, set) =>
    Math.floor(((set + 1) * (CUTOFF_SCALE - 1)) / WORKING_SETS),
  );
  for (const { blocks, leastCount } of percentilesOf(counts, total, cutoffs)) out.u32(blocks).u64(leastCount);
}

function clamped(count: bigint): bigint {
  return count > LARGEST_COUNT ? LARGEST_COUNT : count;
}
