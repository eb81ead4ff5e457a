// The new .eh_frame is a copy of the old one, which still describes the old code, and a description for each new part.

import { BinaryWriter } from "../../base/binary-writer.js";
import { lastAtMost } from "../../base/search.js";
import type { EhFrame, Fde } from "../../binary/unwind/eh-frame.js";
import { type ExceptionTable, type ThrowSite, writeExceptionTable } from "../../binary/unwind/exception-table.js";
import { type FrameStates, writeChange } from "../../binary/unwind/frame-states.js";
import { ENCODING, widthOf, writePointer } from "../../binary/unwind/pointers.js";
import type { Fragment } from "./assembly.js";
import type { Part } from "./code-emitter.js";
import type { NewPlaces } from "./new-places.js";

export interface Placed {
  address: number;
  bytes: Buffer;
}

/** They lie one after another, from `origin`. */
export function unwindTablesOf(
  frame: EhFrame,
  parts: Part[],
  places: NewPlaces,
  origin: number,
): Record<"exceptions" | "frame" | "header", Placed> {
  const out = new BinaryWriter();
  const tables = parts.map(({ graph: { procedure }, fragments }) => {
    const address = origin + out.length;
    if (!procedure.exceptions) return 0;
    writeExceptionTable(out, origin, fragments[0].address, {
      ...procedure.exceptions,
      sites: throwSitesOf(fragments, procedure.exceptions, places),
    });
    return address;
  });
  const frameStart = out.zeros(-out.length & 7).length;
  let copied = 0;
  for (const { offset, encoding, value } of frame.pointers) {
    writePointer(out.bytes(frame.bytes.subarray(copied, offset)), encoding, origin, value);
    copied = offset + widthOf(encoding);
  }
  out.bytes(frame.bytes.subarray(copied));
  const index = frame.fdes.map(({ start, offset }) => ({ start, offset: frameStart + offset }));
  parts.forEach(({ graph: { procedure, frameStates }, fragments }, number) => {
    if (!procedure.fde || !frameStates) return;
    index.push({ start: fragments[0].address, offset: out.length });
    writeFde(out, origin, frameStart, procedure.fde, tables[number], frameStates, fragments);
  });
  const headerStart = out.u32(0).length;
  // version frame_encoding count_encoding table_encoding frame count (start description)*
  out.u8(1).u8(ENCODING.selfRelative).u8(ENCODING.word).u8(ENCODING.tableRelative);
  writePointer(out, ENCODING.selfRelative, origin, origin + frameStart);
  out.u32(index.length);
  for (const { start, offset } of index.sort((left, right) => left.start - right.start))
    out.u32(start - origin - headerStart).u32(offset - headerStart);
  const placed = (start: number, end: number): Placed => ({
    address: origin + start,
    bytes: out.contents().subarray(start, end),
  });
  return {
    exceptions: placed(0, frameStart),
    frame: placed(frameStart, headerStart),
    header: placed(headerStart, out.length),
  };
}

function writeFde(
  out: BinaryWriter,
  origin: number,
  frameStart: number,
  { cie }: Fde,
  exceptions: number,
  table: FrameStates,
  fragments: Fragment[],
): void {
  const [start, end] = [fragments[0].address, fragments[fragments.length - 1].address];
  const first = out.length;
  out.u32(0).u32(first + 4 - frameStart - cie.offset);
  writePointer(out, cie.addressEncoding, origin, start);
  writePointer(out, cie.addressEncoding & 0x0f, origin, end - start);
  const hasExceptions = cie.exceptionsEncoding !== ENCODING.omitted;
  if (cie.hasData) out.uleb(hasExceptions ? widthOf(cie.exceptionsEncoding) : 0);
  if (hasExceptions) writePointer(out, cie.exceptionsEncoding, origin, exceptions);
  const { addresses, states } = table;
  let [at, state] = [start, table.initial];
  const enter = (address: number, row: number): void => {
    if (writeChange(out, address - at, state, states[row])) at = address;
    state = states[row];
  };
  for (const { address, size, origin: old, isCopy } of fragments) {
    if (old === undefined) continue;
    let row = lastAtMost(addresses, old);
    enter(address, row);
    while (isCopy && addresses[++row] < old + size) enter(address + addresses[row] - old, row);
  }
  out.zeros((first - out.length) & 7);
  out.contents().writeUInt32LE(out.length - first - 4, first);
}

function throwSitesOf(fragments: Fragment[], { sites }: ExceptionTable, places: NewPlaces): ThrowSite[] {
  const starts = sites.map(({ start }) => start);
  const moved: ThrowSite[] = [];
  for (const { address, size, origin, isCopy } of fragments) {
    if (origin === undefined || !isCopy) continue;
    for (let index = Math.max(lastAtMost(starts, origin), 0); starts[index] < origin + size; index++) {
      const site = sites[index];
      const [start, end] = [Math.max(site.start, origin), Math.min(site.end, origin + size)].map(
        (old) => address + old - origin,
      );
      const pad = site.pad && places.direct(site.pad).address;
      const last = moved.at(-1);
      if (last?.end === start && last.pad === pad && last.action === site.action) last.end = Math.max(end, start);
      else if (end > start) moved.push({ start, end, pad, action: site.action });
    }
  }
  return moved;
}
