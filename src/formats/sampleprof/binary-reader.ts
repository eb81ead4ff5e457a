import { Cursor, FormatError } from "../../base/cursor.js";
import { MAX_BUFFERED_BYTES, MAX_FRAMES } from "../../base/limits.js";
import { inflate } from "../../base/zlib.js";
import { type Caller, FunctionSamples, type Location, locationOf, saturated } from "../../model/function-samples.js";
import { contextOf, nameOfKey, SampleProfile, type SampleSummary } from "../../model/sample-profile.js";
import {
  COMMON_FLAG,
  FIRST_VERSION,
  FORM_BYTE,
  MAGIC,
  METADATA_FLAG,
  NAMES_FLAG,
  SECTION,
  type SectionHeader,
  SUMMARY_FLAG,
  VERSION,
} from "./binary-format.js";

export class BinaryProfileReader {
  readonly profile: SampleProfile = new SampleProfile();
  /** Only an extbinary profile has any. */
  sections: SectionHeader[] = [];
  summary: SampleSummary | undefined = undefined;
  private names: string[] = [];
  private contexts: Caller[][] = [];

  constructor(bytes: Buffer) {
    const cursor = Cursor.over(bytes);
    const form = Number(cursor.bigUleb() - MAGIC);
    const version = cursor.uleb();
    if (version === FIRST_VERSION && form === FORM_BYTE.binary) this.readFirstVersion(cursor);
    else if (version !== VERSION || !Object.values<number>(FORM_BYTE).includes(form))
      throw new FormatError(
        "version",
        `its sample profile format is version ${version}, and this Arcwise reads 100 and 103`,
      );
    else if (form === FORM_BYTE.extbinary) this.readSections(cursor);
    else this.readPlain(cursor, form === FORM_BYTE.compact);
  }

  private readFirstVersion(cursor: Cursor): void {
    while (cursor.remaining > 0) {
      const samples = this.profile.functionOf(cursor.text());
      samples.total = saturated(samples.total + cursor.bigUleb());
      samples.head = saturated(samples.head + cursor.bigUleb());
      this.readLines(cursor, samples, () => cursor.text());
    }
  }

  private readPlain(cursor: Cursor, isCompact: boolean): void {
    this.summary = readSummary(cursor);
    this.readNames(cursor, isCompact ? NAMES_FLAG.keys : 0);
    const end = isCompact ? cursor.i64() : cursor.end;
    while (cursor.position < end) this.readFunction(cursor);
  }

  private readSections(file: Cursor): void {
    this.sections = Array.from({ length: file.counted(file.i64(), 32) }, () => ({
      type: file.i64(),
      commonFlags: file.u32(),
      flags: file.u32(),
      offset: file.i64(),
      size: file.i64(),
    }));
    const { traits, symbols } = this.profile;
    for (const section of this.sections) {
      const { type, flags } = section;
      if (section.size === 0) continue;
      const cursor = contentsOf(file, section);
      if (type === SECTION.summary) {
        this.summary = readSummary(cursor);
        traits.isPartial = (flags & SUMMARY_FLAG.partial) !== 0;
        traits.isContextSensitive = (flags & SUMMARY_FLAG.contextSensitive) !== 0;
        traits.isFlowSensitive = (flags & SUMMARY_FLAG.flowSensitive) !== 0;
        traits.isPreInlined = (flags & SUMMARY_FLAG.preInlined) !== 0;
      } else if (type === SECTION.names) this.readNames(cursor, flags);
      else if (type === SECTION.contexts) this.readContexts(cursor);
      else if (type === SECTION.functions) while (cursor.remaining > 0) this.readFunction(cursor);
      else if (type === SECTION.symbols) while (cursor.remaining > 0) symbols.add(cursor.text());
      else if (type === SECTION.metadata) {
        traits.hasProbes = (flags & METADATA_FLAG.probes) !== 0;
        while (cursor.remaining > 0)
          this.readMetadata(cursor, this.profile.functions.get(contextOf(...this.context(cursor))), flags, 0);
      }
    }
  }

  private readNames(cursor: Cursor, flags: number): void {
    this.names = Array.from({ length: cursor.counted(cursor.uleb()) }, () =>
      flags & NAMES_FLAG.fixedKeys
        ? nameOfKey(cursor.u64())
        : flags & NAMES_FLAG.keys
          ? nameOfKey(cursor.bigUleb())
          : cursor.text(),
    );
  }

  private readContexts(cursor: Cursor): void {
    const frame = (): Caller => ({ name: itemOf(cursor, this.names), location: readLocation(cursor) });
    this.contexts = Array.from({ length: cursor.counted(cursor.uleb()) }, () =>
      Array.from({ length: cursor.counted(cursor.uleb(), 3) }, frame),
    );
    if (this.contexts.some(({ length }) => length === 0)) throw cursor.damaged("a context has no frames");
  }

  private context(cursor: Cursor): [name: string, callers: Caller[]] {
    if (!this.profile.traits.isContextSensitive) return [itemOf(cursor, this.names), []];
    const frames = itemOf(cursor, this.contexts);
    return [frames[frames.length - 1].name, frames.slice(0, -1)];
  }

  private readFunction(cursor: Cursor): void {
    const head = cursor.bigUleb();
    const samples = this.profile.functionOf(...this.context(cursor));
    samples.head = saturated(samples.head + head);
    this.readBody(cursor, samples, 0);
  }

  private readBody(cursor: Cursor, samples: FunctionSamples, depth: number): void {
    checkDepth(cursor, depth);
    const name = (): string => itemOf(cursor, this.names);
    samples.total = saturated(samples.total + cursor.bigUleb());
    this.readLines(cursor, samples, name);
    for (let left = cursor.uleb(); left > 0; left--)
      this.readBody(cursor, samples.inlinedAt(readLocation(cursor), name()), depth + 1);
  }

  private readLines(cursor: Cursor, samples: FunctionSamples, name: () => string): void {
    for (let lines = cursor.uleb(); lines > 0; lines--) {
      const location = readLocation(cursor);
      const line = samples.lineAt(location);
      line.count = saturated(line.count + cursor.bigUleb());
      for (let targets = cursor.uleb(); targets > 0; targets--) samples.addCalls(location, name(), cursor.bigUleb());
    }
  }

  // checksum? attributes? (inlined_count (offset discriminator name metadata)*)?
  private readMetadata(cursor: Cursor, known: FunctionSamples | undefined, flags: number, depth: number): void {
    checkDepth(cursor, depth);
    const samples = known ?? new FunctionSamples("");
    if (flags & METADATA_FLAG.probes) samples.checksum = cursor.bigUleb();
    if (flags & METADATA_FLAG.attributes) samples.attributes = cursor.uleb() >>> 0;
    if (this.profile.traits.isContextSensitive) return;
    for (let left = cursor.uleb(); left > 0; left--)
      this.readMetadata(cursor, samples.inlinedAt(readLocation(cursor), itemOf(cursor, this.names)), flags, depth + 1);
  }
}

function contentsOf(file: Cursor, { offset, size, commonFlags }: SectionHeader): Cursor {
  if (!file.seek(Math.min(offset, file.end)).load(size)) throw file.truncated(size);
  const stored = Cursor.over(file.bytes.subarray(offset, offset + file.counted(size)));
  if (!(commonFlags & COMMON_FLAG.compressed)) return stored;
  const [wholeSize, packedSize] = [stored.uleb(), stored.uleb()];
  const packed = stored.bytes.subarray(stored.take(packedSize), stored.position);
  const whole = wholeSize <= MAX_BUFFERED_BYTES ? inflate(packed, wholeSize) : undefined;
  if (!whole) throw file.damaged("a section cannot be unpacked");
  return Cursor.over(whole);
}

function readSummary(cursor: Cursor): SampleSummary {
  return {
    total: cursor.bigUleb(),
    mostOnLine: cursor.bigUleb(),
    mostEntered: cursor.bigUleb(),
    lines: cursor.uleb(),
    functions: cursor.uleb(),
    percentiles: Array.from({ length: cursor.counted(cursor.uleb(), 3) }, () => ({
      cutoff: cursor.uleb(),
      leastCount: cursor.bigUleb(),
      blocks: cursor.uleb(),
    })),
  };
}

function readLocation(cursor: Cursor): Location {
  return locationOf(cursor.uleb(), cursor.uleb() >>> 0);
}

export function itemAt<Item>(cursor: Cursor, table: Item[], index: number): Item {
  if (!(index in table)) throw cursor.damaged(`it refers to entry ${index} of a table of ${table.length}`);
  return table[index];
}

function itemOf<Item>(cursor: Cursor, table: Item[]): Item {
  return itemAt(cursor, table, cursor.uleb());
}

export function checkDepth(cursor: Cursor, depth: number): void {
  if (depth >= MAX_FRAMES) throw cursor.damaged(`its functions are nested more than ${MAX_FRAMES} deep`);
}
