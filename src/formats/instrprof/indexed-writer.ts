import { greater } from "../../base/uint64.js";
import { DEFAULT_CUTOFFS } from "../../model/percentiles.js";
import { INDEXED_MAGIC } from "./detect.js";
import { FieldWriter } from "./field-writer.js";
import { paddedTo8 } from "./fields.js";
import { INDEXED_SINCE } from "./indexed-format.js";
import type { NamedRecords, ProfileContents } from "./named-records.js";
import { sectionOfNames } from "./names.js";
import type { Profile } from "./profile.js";
import { TRAIT } from "./records.js";
import { ProfileSummary } from "./summary.js";
import { chainsOf, inSlotOrder } from "./table-order.js";
import { encodeValueProfile, VALUE_KINDS, VTABLES } from "./value-profile.js";

/** A record's bytes apart from its counters and its bitmap. */
const TYPICAL_OVERHEAD = 256;
const NO_VALUES = encodeValueProfile([], []);

/** What the version has no place for is left out. */
export function encodeIndexed(contents: ProfileContents, version: number): Uint8Array {
  const { profile, functions } = contents;
  const hasTraces = version >= INDEXED_SINCE.traces && (profile.traits & TRAIT.temporal) !== 0;
  const out = new FieldWriter(
    8 * (profile.counters.length / 2 + profile.bitmap.length) + TYPICAL_OVERHEAD * profile.table.length,
  );
  out.bytes(INDEXED_MAGIC);
  out.halves(version, profile.traits & ~(TRAIT.correlated | TRAIT.memory | (hasTraces ? 0 : TRAIT.temporal)));
  const offsetField = (since = 0): number | undefined => (version >= since ? out.size(0) : undefined);
  const _unused = offsetField();
  const _hashKind = offsetField();
  const bucketsField = offsetField();
  const _memoryField = offsetField(INDEXED_SINCE.memory);
  const binaryIdsField = offsetField(INDEXED_SINCE.binaryIds);
  const tracesField = offsetField(INDEXED_SINCE.traces);
  const vtableNamesField = offsetField(INDEXED_SINCE.vtables);
  if (version >= INDEXED_SINCE.summary) {
    writeSummary(out, contents, false);
    if (profile.traits & TRAIT.contextSensitive) writeSummary(out, contents, true);
  }

  const offsets = chainsOf(functions).map((chain) => writeChain(out, chain, profile, version));
  out.bytes(new Uint8Array(paddedTo8(out.length) - out.length));
  out.pointHere(bucketsField);
  for (const value of [offsets.length, functions.length, ...offsets]) out.size(value);

  if (out.pointHere(binaryIdsField)) {
    const ids = [...profile.binaryIds].sort().map((id) => Buffer.from(id, "hex"));
    out.size(ids.reduce((size, { length }) => size + 8 + paddedTo8(length), 0));
    for (const id of ids) out.counted(id);
  }
  if (out.pointHere(vtableNamesField)) out.counted(sectionOfNames(contents.vtableNames));
  if (hasTraces && out.pointHere(tracesField)) {
    out.size(contents.traces.length);
    out.size(contents.tracesSeen);
    for (const { weight, functions: keys } of contents.traces)
      for (const value of [weight, BigInt(keys.length), ...keys]) out.uint64(value);
  }
  return out.written();
}

// field-count cutoff-count functions blocks most-at-entry most most-within total (cutoff least-count blocks)*
function writeSummary(out: FieldWriter, { profile, functions }: ProfileContents, isContextSensitive: boolean): void {
  const summary = new ProfileSummary();
  for (const { records } of functions)
    for (const record of records)
      if (profile.table.isContextSensitive(record) === isContextSensitive) summary.add(profile, record);
  const { mostAtEntry, mostWithin } = summary;
  const most = greater(mostAtEntry, mostWithin);
  const fields = [summary.functions, summary.blocks, mostAtEntry, most, mostWithin, summary.total];
  const rows = summary
    .percentiles(DEFAULT_CUTOFFS)
    .map(({ cutoff, leastCount, blocks }) => [cutoff, leastCount, blocks]);
  for (const value of [fields.length, rows.length, ...fields, ...rows.flat()]) out.uint64(BigInt(value));
}

/** Returns its offset, or 0 if it is empty. */
function writeChain(out: FieldWriter, chain: NamedRecords[], profile: Profile, version: number): number {
  if (chain.length === 0) return 0;
  const offset = out.length;
  const { keys } = profile.table;
  out.bytes(Uint8Array.of(chain.length, chain.length >> 8));
  for (const { name, records } of chain) {
    out.halves(keys[4 * records[0]], keys[4 * records[0] + 1]);
    out.size(name.length);
    const sizeField = out.size(0);
    out.bytes(name);
    const start = out.length;
    for (const record of inSlotOrder(records, profile.table, version)) writeRecord(out, profile, record, version);
    out.setSize(sizeField, out.length - start);
  }
  return offset;
}

function writeRecord(out: FieldWriter, profile: Profile, record: number, version: number): void {
  const { table, counters } = profile;
  out.halves(table.keys[4 * record + 2], table.keys[4 * record + 3]);
  out.size(table.counterCount[record]);
  out.words(counters, 2 * table.firstCounter[record], 2 * table.counterCount[record]);
  if (version >= INDEXED_SINCE.bitmaps) {
    out.size(table.bitmapLength[record]);
    out.widened(profile.bitmap, table.bitmapStart[record], table.bitmapLength[record]);
  }
  if (version < INDEXED_SINCE.values) return;
  const values = profile.values.get(record);
  const kinds = VALUE_KINDS.slice(0, version >= INDEXED_SINCE.vtables ? undefined : VTABLES);
  out.bytes(values ? encodeValueProfile(values, kinds) : NO_VALUES);
}
