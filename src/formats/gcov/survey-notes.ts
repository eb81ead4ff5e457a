import { damagedAt, type FormatError, truncatedAt } from "../../base/cursor.js";
import { type Header, SINCE, TAG_FUNCTION } from "./header.js";
import { ARC_FALLTHROUGH } from "./notes.js";

export const TAG_BLOCKS = 0x01410000;
export const TAG_ARCS = 0x01430000;
export const TAG_LINES = 0x01450000;
export const TAG_CONDITIONS = 0x01470000;

const LLVM_VERSIONS = ["402*", "404*", "407*", "408*", "B11*"];

export interface Survey {
  /** Upper bounds, each limited by the size of the file. */
  blocks: number;
  arcs: number;
  mentions: number;
  /** Where the last whole record ends. */
  end: number;
  producer: "gcc" | "llvm";
  /** Why the records stop before they should. */
  fault: FormatError | undefined;
  /** Whether the fault cuts the last function short, rather than falling after it. */
  cutsFunction: boolean;
}

/** Walks the record headers alone, to check every length and to learn how much room the contents need. */
export function surveyNotes({ cursor, version, lengthUnit }: Header): Survey {
  const { view, littleEndian, end: size } = cursor;
  const listsBlocks = version.release < SINCE.functionExtent;
  let blocks = 0;
  let arcs = 0;
  let mentions = 0;
  let firstArcFlags = -1;
  let at = cursor.position;
  let tag = -1;
  let next = at;
  for (; at < size; at = next) {
    tag = at + 4 <= size ? view.getInt32(at, littleEndian) : -1;
    next = at + 8;
    if (tag === 0 || next > size) break;
    const length = view.getUint32(at + 4, littleEndian) * lengthUnit;
    next += length;
    if (next > size) break;
    if (tag === TAG_LINES) mentions += length >>> 2;
    else if (tag === TAG_ARCS) {
      arcs += length >>> 3;
      if (firstArcFlags < 0 && length >= 12) firstArcFlags = view.getUint32(at + 16, littleEndian);
    } else if (tag === TAG_BLOCKS && length >= 4)
      blocks += listsBlocks ? length >>> 2 : view.getUint32(at + 8, littleEndian);
  }

  // Only LLVM closes the file with an empty record, and only GCC marks the entry arc as falling through.
  const closed = tag === 0 && next >= size;
  const lacksFallthrough = firstArcFlags >= 0 && (firstArcFlags & ARC_FALLTHROUGH) === 0;
  const isLlvm = closed
    ? lacksFallthrough || firstArcFlags < 0
    : lacksFallthrough && LLVM_VERSIONS.includes(version.spelling);
  let fault: FormatError | undefined;
  if (at < size && !closed) fault = tag === 0 ? damagedAt(at, "the records stop") : truncatedAt(size, next);
  else if (isLlvm && !closed) fault = truncatedAt(size, size + 8);
  return {
    blocks: Math.min(blocks, size >>> 2),
    arcs,
    mentions,
    end: at,
    producer: isLlvm ? "llvm" : "gcc",
    fault,
    cutsFunction: fault !== undefined && !(at < size && tag === TAG_FUNCTION),
  };
}
