import { deflateSync } from "node:zlib";
import { BinaryWriter } from "../../base/binary-writer.js";
import { compareText } from "../../base/text.js";
import {
  discriminatorOf,
  type FunctionSamples,
  type Location,
  lineOffsetOf,
  orderedTargets,
} from "../../model/function-samples.js";
import { compareContexts, isKey, keyOf, type SampleProfile, spelled, summaryOf } from "../../model/sample-profile.js";
import {
  COMMON_FLAG,
  FORM_BYTE,
  MAGIC,
  METADATA_FLAG,
  NAMES_FLAG,
  OFFSETS_FLAG,
  SECTION,
  SUMMARY_FLAG,
  VERSION,
} from "./binary-format.js";

export interface ExtbinaryOptions {
  compress?: boolean;
  /** Store the MD5 of each name in its place. */
  useMd5?: boolean;
}

const SECTION_HEADER_BYTES = 32;
/** The offsets are listed before the functions, but can only be written after them. */
const LISTED_ORDER = ["summary", "names", "contexts", "offsets", "functions", "symbols", "metadata"] as const;

/** This form has no room for contexts or probes. */
export function encodeBinary(profile: SampleProfile): Buffer {
  const encoder = new Encoder(profile);
  const out = new BinaryWriter().uleb(MAGIC + BigInt(FORM_BYTE.binary)).uleb(VERSION);
  encoder.writeSummary(out);
  encoder.writeNames(out, false);
  encoder.writeFunctions(out);
  return out.contents();
}

export function encodeExtbinary(profile: SampleProfile, options: ExtbinaryOptions): Buffer {
  const encoder = new Encoder(profile);
  const { isContextSensitive, isPreInlined, hasProbes, isPartial, isFlowSensitive } = profile.traits;
  const hasKeys = Boolean(options.useMd5) || encoder.names.some(isKey);
  const hasAttributes = isContextSensitive || isPreInlined;
  const flagIf = (isSet: boolean, flag: number): number => (isSet ? flag : 0);
  const section = (flags: number, write: (out: BinaryWriter) => void): { flags: number; bytes: Buffer } => {
    const out = new BinaryWriter();
    write(out);
    return { flags, bytes: options.compress ? compressed(out.contents()) : out.contents() };
  };
  const sections = {
    summary: section(
      flagIf(isPartial, SUMMARY_FLAG.partial) |
        flagIf(isContextSensitive, SUMMARY_FLAG.contextSensitive) |
        flagIf(isFlowSensitive, SUMMARY_FLAG.flowSensitive) |
        flagIf(isPreInlined, SUMMARY_FLAG.preInlined),
      (out) => encoder.writeSummary(out),
    ),
    names: section(
      flagIf(hasKeys, NAMES_FLAG.keys | NAMES_FLAG.fixedKeys) |
        flagIf(
          encoder.names.some((name) => name.includes(".__uniq.")),
          NAMES_FLAG.uniqueSuffixes,
        ),
      (out) => encoder.writeNames(out, hasKeys),
    ),
    contexts: section(0, (out) => encoder.writeContexts(out)),
    functions: section(0, (out) => encoder.writeFunctions(out)),
    symbols: section(0, (out) => {
      for (const symbol of [...profile.symbols].sort(compareText)) out.text(symbol);
    }),
    offsets: section(flagIf(isContextSensitive, OFFSETS_FLAG.ordered), (out) => encoder.writeOffsets(out)),
    metadata: section(
      flagIf(hasProbes, METADATA_FLAG.probes) | flagIf(hasAttributes, METADATA_FLAG.attributes),
      (out) => {
        if (hasProbes || hasAttributes) encoder.writeMetadata(out, hasAttributes);
      },
    ),
  };
  const out = new BinaryWriter()
    .uleb(MAGIC + BigInt(FORM_BYTE.extbinary))
    .uleb(VERSION)
    .u64(LISTED_ORDER.length);
  const stored = Object.values(sections);
  const first = out.length + stored.length * SECTION_HEADER_BYTES;
  for (const name of LISTED_ORDER) {
    const { flags, bytes } = sections[name];
    const offset = stored
      .slice(0, stored.indexOf(sections[name]))
      .reduce((sum, earlier) => sum + earlier.bytes.length, first);
    out
      .u64(SECTION[name])
      .u32(options.compress ? COMMON_FLAG.compressed : 0)
      .u32(flags)
      .u64(offset)
      .u64(bytes.length);
  }
  for (const { bytes } of stored) out.bytes(bytes);
  return out.contents();
}

function compressed(bytes: Buffer): Buffer {
  if (bytes.length === 0) return bytes;
  const packed = deflateSync(bytes, { level: 9 });
  return new BinaryWriter().uleb(bytes.length).uleb(packed.length).bytes(packed).contents();
}

class Encoder {
  readonly names: string[];
  private readonly namePlaces: Map<string, number>;
  private readonly functions: FunctionSamples[];
  /** In the order of the table of contexts, in which a caller comes just before all that it calls. */
  private readonly contextPlaces: Map<FunctionSamples, number>;
  private readonly offsets = new Map<FunctionSamples, number>();

  constructor(private readonly profile: SampleProfile) {
    this.names = [...profile.names()].sort(compareText);
    this.namePlaces = placesOf(this.names);
    this.functions = profile.hottestFirst();
    this.contextPlaces = placesOf(profile.traits.isContextSensitive ? this.functions.toSorted(compareContexts) : []);
  }

  writeSummary(out: BinaryWriter): void {
    const { total, mostOnLine, mostEntered, lines, functions, percentiles } = summaryOf(this.profile);
    out.uleb(total).uleb(mostOnLine).uleb(mostEntered).uleb(lines).uleb(functions).uleb(percentiles.length);
    for (const { cutoff, leastCount, blocks } of percentiles) out.uleb(cutoff).uleb(leastCount).uleb(blocks);
  }

  writeNames(out: BinaryWriter, asKeys: boolean): void {
    out.uleb(this.names.length);
    for (const name of this.names) {
      if (asKeys) out.u64(keyOf(name));
      else out.text(spelled(name));
    }
  }

  writeContexts(out: BinaryWriter): void {
    out.uleb(this.contextPlaces.size);
    for (const { name, callers } of this.contextPlaces.keys()) {
      out.uleb(callers.length + 1);
      for (const frame of [...callers, { name, location: 0 }])
        writeLocation(out.uleb(this.placeOf(frame.name)), frame.location);
    }
  }

  writeFunctions(out: BinaryWriter): void {
    for (const samples of this.functions) {
      this.offsets.set(samples, out.length);
      this.writeBody(out.uleb(samples.head), samples);
    }
  }

  writeOffsets(out: BinaryWriter): void {
    out.uleb(this.functions.length);
    for (const samples of this.contextPlaces.size > 0 ? this.contextPlaces.keys() : this.functions)
      out.uleb(this.contextPlaceOf(samples)).uleb(this.offsets.get(samples) ?? 0);
  }

  writeMetadata(out: BinaryWriter, hasAttributes: boolean): void {
    const { hasProbes, isContextSensitive } = this.profile.traits;
    const write = (samples: FunctionSamples): void => {
      out.uleb(this.contextPlaceOf(samples));
      if (hasProbes) out.uleb(samples.checksum);
      if (hasAttributes) out.uleb(samples.attributes);
      if (!isContextSensitive) writeInlined(out, samples, write);
    };
    this.functions.forEach(write);
  }

  private writeBody(out: BinaryWriter, samples: FunctionSamples): void {
    out.uleb(this.contextPlaceOf(samples)).uleb(samples.total).uleb(samples.lines.size);
    for (const [location, line] of samples.orderedLines()) {
      writeLocation(out, location)
        .uleb(line.count)
        .uleb(line.targets?.size ?? 0);
      for (const [target, calls] of orderedTargets(line)) out.uleb(this.placeOf(target)).uleb(calls);
    }
    writeInlined(out, samples, (callee) => this.writeBody(out, callee));
  }

  private contextPlaceOf(samples: FunctionSamples): number {
    return this.contextPlaces.get(samples) ?? this.placeOf(samples.name);
  }

  private placeOf(name: string): number {
    return this.namePlaces.get(name) ?? 0;
  }
}

function placesOf<Item>(items: Item[]): Map<Item, number> {
  return new Map(items.map((item, place) => [item, place]));
}

function writeLocation(out: BinaryWriter, location: Location): BinaryWriter {
  return out.uleb(lineOffsetOf(location)).uleb(discriminatorOf(location));
}

function writeInlined(out: BinaryWriter, samples: FunctionSamples, write: (callee: FunctionSamples) => void): void {
  const inlined = samples.orderedInlined();
  out.uleb(inlined.length);
  for (const [location, callee] of inlined) {
    writeLocation(out, location);
    write(callee);
  }
}
