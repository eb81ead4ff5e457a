import { Cursor, FormatError } from "../../base/cursor.js";
import { decodeText } from "../../base/text.js";
import { type FunctionSamples, type Location, locationOf, saturated } from "../../model/function-samples.js";
import { SampleProfile } from "../../model/sample-profile.js";
import { AFDO_SINCE, AFDO_TAG, layoutOf, NEWEST_AFDO_VERSION } from "./afdo-format.js";
import { checkDepth, itemAt } from "./binary-reader.js";

export function readAfdo(bytes: Buffer): SampleProfile {
  const cursor = Cursor.over(bytes);
  const version = layoutOf(cursor.seek(4).u32());
  if (version < 1 || version > NEWEST_AFDO_VERSION)
    throw new FormatError("version", `its AutoFDO format is version ${version}, and this Arcwise reads 1 to 3`);
  const hasSummary = version >= AFDO_SINCE.summary;
  const expect = (tag: number): void => {
    if (cursor.u32() !== tag) throw cursor.damaged("its sections are out of order");
  };
  const list = <Item>(read: () => Item): Item[] => Array.from({ length: cursor.counted(cursor.u32(), 4) }, read);
  const text = (): string => {
    const start = cursor.take(cursor.u32() * (version >= AFDO_SINCE.unpaddedNames ? 1 : 4));
    return decodeText(bytes, start, cursor.position).replace(/\0.*/s, "");
  };
  cursor.take(4);
  if (hasSummary) {
    expect(AFDO_TAG.summary);
    cursor.take(5 * 8);
    cursor.take(cursor.counted(cursor.i64()) * 20);
  }
  expect(AFDO_TAG.names);
  cursor.take(4);
  if (hasSummary) list(text);
  const names = list(() => {
    const name = text();
    if (hasSummary) cursor.take(4);
    return name;
  });
  expect(AFDO_TAG.functions);
  cursor.take(4);
  const profile = new SampleProfile();
  for (let left = cursor.u32(); left > 0; left--) {
    const head = cursor.u64();
    if (hasSummary) cursor.take(8);
    const samples = profile.functionOf(itemAt(cursor, names, cursor.u32()));
    // Each alias of a function repeats its counts.
    const own = samples.total > 0n ? new SampleProfile().functionOf(samples.name) : samples;
    own.head = head;
    readBody(cursor, names, own, 0);
  }
  return profile;
}

/** Returns the total, which the file does not store. */
function readBody(cursor: Cursor, names: string[], samples: FunctionSamples, depth: number): bigint {
  checkDepth(cursor, depth);
  const place = (): Location => {
    const word = cursor.u32();
    return locationOf(word >>> 16, word & 0xffff);
  };
  const [lines, inlined] = [cursor.u32(), cursor.u32()];
  let total = 0n;
  for (let left = lines; left > 0; left--) {
    const [location, targets, count] = [place(), cursor.u32(), cursor.u64()];
    const line = samples.lineAt(location);
    line.count = saturated(line.count + count);
    total += count;
    for (let target = 0; target < targets; target++) {
      cursor.take(4);
      samples.addCalls(location, itemAt(cursor, names, cursor.i64()), cursor.u64());
    }
  }
  for (let left = inlined; left > 0; left--)
    total += readBody(cursor, names, samples.inlinedAt(place(), itemAt(cursor, names, cursor.u32())), depth + 1);
  samples.total = saturated(samples.total + total);
  return total;
}
