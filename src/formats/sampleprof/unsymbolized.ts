// Counts by address, as llvm-profgen's --skip-symbolization and AutoFDO's text have them:
//
//   [main:3 @ parse]      only in a context-sensitive profile; with pseudo probes, the addresses of the calls
//   1                     how many ranges
//   11c6-11d0:40
//   1                     how many single addresses; only AutoFDO has these
//   11c6:3
//   1                     how many branches
//   11d0->11b0:40

import type { ByteWriter } from "../../base/byte-writer.js";
import { FormatError } from "../../base/cursor.js";
import { hexadecimal } from "../../base/range-map.js";
import { compareText } from "../../base/text.js";
import { OUTSIDE } from "../../binary/code.js";
import { type AddressProfile, emptyRunCounts, type Passage, type RunCounts } from "../../model/run-counts.js";
import { contextOf } from "../../model/sample-profile.js";
import { framesOf } from "./text.js";

/** What llvm-profgen gives as the source of a branch from another module. */
const OUTSIDE_ADDRESS = 1;
const ENTRY = /^(?:0x)?([\da-f]{1,16})(?:(->|-)(?:0x)?([\da-f]{1,16}))?:(\d+)$/i;

/** How places in the code are written. */
export interface AddressBase {
  /** The address of place 0, and the number of places. */
  origin: number;
  size: number;
  /** What is taken from each address. */
  base: number;
}

export function isUnsymbolized(start: string[]): boolean {
  const lines = start.map((line) => line.trim()).filter((line) => !/^(\[.*\]|\d*)$/.test(line));
  return /^(\[.*\]|\d+)$/.test(start[0]?.trim() ?? "") && ENTRY.test(lines[0] ?? "");
}

export function readUnsymbolized(lines: string[], { origin, size, base }: AddressBase): AddressProfile {
  const placeOf = (digits: string): number => {
    const place = Number(BigInt.asIntN(64, BigInt(`0x${digits.replace(/^0x/, "")}`))) + base - origin;
    return place > 0 && place < size ? place : OUTSIDE;
  };
  const plain = emptyRunCounts();
  const contexts: RunCounts[] = [];
  const singles: Passage[] = [];
  let promised = 0;
  lines.forEach((untrimmed, index) => {
    const line = untrimmed.trim();
    const [, from, arrow, to = from, count] = ENTRY.exec(line) ?? [];
    const { ranges, branches } = contexts.at(-1) ?? plain;
    if (from !== undefined && promised-- > 0)
      (arrow === "->" ? branches : arrow ? ranges : singles).push({
        from: placeOf(from),
        to: placeOf(to),
        count: Number(count),
      });
    else if (promised === 0 && /^\d+$/.test(line)) promised = Number(line);
    else if (promised === 0 && /^\[(0x[\da-f]{1,16}( @ 0x[\da-f]{1,16})*)?\]$/.test(line))
      contexts.push(emptyRunCounts(line.match(/0x\w+/g)?.map(placeOf)));
    else if (promised === 0 && /^\[.*\]$/.test(line)) contexts.push(emptyRunCounts([], framesOf(line.slice(1, -1))));
    else if (line !== "") throw new FormatError("damaged", `line ${index + 1} is out of place: ${line.slice(0, 80)}`);
  });
  if (promised > 0) throw new FormatError("truncated", `${promised} of its entries are missing`);
  if (plain.ranges.length === 0) plain.ranges = singles;
  return {
    isContextSensitive: contexts.length > 0,
    isEstimated: false,
    contexts: contexts.length > 0 ? contexts : [plain],
  };
}

export function writeUnsymbolized(out: ByteWriter, profile: AddressProfile, { origin, base }: AddressBase): void {
  const textOf = (place: number): string => hexadecimal((place === OUTSIDE ? OUTSIDE_ADDRESS : origin + place) - base);
  const titleOf = ({ frames, calls }: RunCounts): string =>
    frames?.length
      ? contextOf(frames[frames.length - 1].name, frames.slice(0, -1))
      : calls.map((call) => `0x${textOf(call)}`).join(" @ ");
  const indent = profile.isContextSensitive ? "  " : "";
  const writePassages = (passages: Passage[], arrow: string): void => {
    const sums = new Map<string, number>();
    for (const { from, to, count } of passages.toSorted(
      (left, right) => left.from - right.from || left.to - right.to,
    )) {
      const ends = textOf(from) + arrow + textOf(to);
      sums.set(ends, (sums.get(ends) ?? 0) + count);
    }
    out.ascii(`${indent}${sums.size}\n`);
    for (const [ends, count] of sums) out.ascii(`${indent}${ends}:${count}\n`);
  };
  const titled = profile.contexts.map((counts) => ({ title: titleOf(counts), ...counts }));
  for (const { title, ranges, branches } of titled.sort((left, right) => compareText(left.title, right.title))) {
    if (profile.isContextSensitive) out.text(`[${title}]\n`);
    writePassages(ranges, "-");
    writePassages(branches, "->");
  }
}
