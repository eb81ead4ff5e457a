// A function's exception table, which the personality routines of C, C++ and Rust all read:
//
//   pads_encoding pads_base? types_encoding distance_to_types? sites_encoding sites_length
//   (start length pad action)*  (filter distance_to_next)*  type*  specification*
//
// Types are numbered backwards from the end of their list. Nothing says how many there are but the actions that use them.

import { BinaryWriter } from "../../base/binary-writer.js";
import { Cursor } from "../../base/cursor.js";
import { ENCODING, readPointer, widthOf, writePointer } from "./pointers.js";

/** Code that may throw. In C++, a throw from anywhere else ends the program. */
export interface ThrowSite {
  start: number;
  end: number;
  /** An address, or 0 if the exception passes on. */
  pad: number;
  action: number;
}

export interface ExceptionTable {
  sites: ThrowSite[];
  actions: Buffer;
  typesEncoding: number;
  /** From the first on. */
  types: number[];
  specifications: Buffer;
}

/** `bytes` begin with the table, which is at `address` and is for the code from `start` to `end`. Throws a FormatError. */
export function readExceptionTable(bytes: Buffer, address: number, start: number, end: number): ExceptionTable {
  const cursor = Cursor.over(bytes);
  const padsEncoding = cursor.u8();
  const padsBase = padsEncoding === ENCODING.omitted ? start : readPointer(cursor, padsEncoding, address);
  const typesEncoding = cursor.u8();
  const typesEnd = typesEncoding === ENCODING.omitted ? 0 : cursor.uleb() + cursor.position;
  const sitesEncoding = cursor.u8();
  const actionsStart = cursor.counted(cursor.uleb()) + cursor.position;
  const sites: ThrowSite[] = [];
  while (cursor.position < actionsStart) {
    const [offset, length, pad] = [0, 1, 2].map(() => readPointer(cursor, sitesEncoding, 0));
    const site = {
      start: start + offset,
      end: start + offset + length,
      pad: pad && padsBase + pad,
      action: cursor.uleb(),
    };
    if (site.start < (sites.at(-1)?.end ?? start) || site.end > end)
      throw cursor.damaged("a throw site lies outside its function");
    sites.push(site);
  }
  let [actionsEnd, specificationsEnd, types] = [actionsStart, typesEnd, 0];
  const seen = new Set<number>();
  for (const { action } of sites)
    for (let at = action && actionsStart + action - 1; at !== 0 && !seen.has(at); ) {
      seen.add(at);
      const filter = cursor.seek(at).sleb();
      const [link, distance] = [cursor.position, cursor.sleb()];
      actionsEnd = Math.max(actionsEnd, cursor.position);
      at = distance && link + distance;
      types = Math.max(types, filter);
      if (filter >= 0 || typesEnd === 0) continue;
      for (let type = cursor.seek(typesEnd - filter - 1).uleb(); type !== 0; type = cursor.uleb())
        types = Math.max(types, type);
      specificationsEnd = Math.max(specificationsEnd, cursor.position);
    }
  const width = typesEnd === 0 ? 0 : widthOf(typesEncoding, cursor);
  return {
    sites,
    actions: bytes.subarray(actionsStart, actionsEnd),
    typesEncoding,
    types: Array.from({ length: width && cursor.seek(0).counted(types, width) }, (_, type) =>
      readPointer(cursor.seek(typesEnd - (type + 1) * width), typesEncoding, address),
    ),
    specifications: bytes.subarray(typesEnd, specificationsEnd),
  };
}

/** For code that begins at `start`. `origin` is the address of the writer's first byte. */
export function writeExceptionTable(out: BinaryWriter, origin: number, start: number, table: ExceptionTable): void {
  const { sites, actions, typesEncoding, types, specifications } = table;
  // A pad may now lie before the code, or at its very start, where its distance would mean that there is none.
  const padsBase = sites.reduce((least, { pad }) => (pad === 0 ? least : Math.min(least, pad - 1)), start);
  if (padsBase === start) out.u8(ENCODING.omitted);
  else writePointer(out.u8(ENCODING.selfRelative), ENCODING.selfRelative, origin, padsBase);
  const list = new BinaryWriter();
  for (const site of sites)
    list
      .uleb(site.start - start)
      .uleb(site.end - site.start)
      .uleb(site.pad && site.pad - padsBase)
      .uleb(site.action);
  const middle = new BinaryWriter().u8(ENCODING.uleb).uleb(list.length).bytes(list.contents()).bytes(actions);
  out.u8(typesEncoding);
  if (typesEncoding !== ENCODING.omitted) out.uleb(middle.length + types.length * widthOf(typesEncoding));
  out.bytes(middle.contents());
  for (const type of types.toReversed()) writePointer(out, typesEncoding, origin, type);
  out.bytes(specifications);
}
