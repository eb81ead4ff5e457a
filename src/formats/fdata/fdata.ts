// BOLT's profile. With branches, a line is
//
//   place place mispredictions count          place := is_symbol name hexadecimal_offset
//
// and after a first line `no_lbr`, it is `place count`. A local symbol is `name/N` or `name/file/N`: the Nth of that name.

import { FormatError } from "../../base/cursor.js";

/** Our counting builds begin each run's lines with a branch between two places that are no symbols, which BOLT passes over. */
const BUILD_PREFIX = "arcwise-build-";
const PLACE = String.raw`([0-5]) ((?:\\.|[^ \\])+) ([0-9a-fA-F]+)`;
const BRANCH_LINE = new RegExp(`^${PLACE} ${PLACE} \\d+ (\\d+)$`);
const SAMPLE_LINE = new RegExp(`^${PLACE} (\\d+)$`);
const MEMORY_LINE = /^[3-5] /;

export const UNKNOWN_PLACE = "0 [unknown] 0";

export interface Place {
  /** Undefined outside the program. */
  symbol: string | undefined;
  offset: number;
}

export interface Fdata {
  hasBranches: boolean;
  /** `build` is that of the counting build which wrote the line, if one did. */
  records: { from: Place; to: Place | undefined; count: number; build: string | undefined }[];
}

export function isFdata([first = ""]: string[]): boolean {
  return /^(no_lbr|boltedcollection)\b/.test(first) || BRANCH_LINE.test(first.trim());
}

/** Throws a FormatError for a line that makes no sense. */
export function readFdata(lines: string[]): Fdata {
  const fdata: Fdata = { hasBranches: true, records: [] };
  const placeOf = (kind: string, name: string, offset: string): Place => ({
    symbol: kind === "0" ? undefined : name.replace(/\\(.)/g, "$1"),
    offset: Number.parseInt(offset, 16),
  });
  let build: string | undefined;
  lines.forEach((text, index) => {
    const line = text.trim();
    if (line.startsWith("no_lbr")) fdata.hasBranches = false;
    if (line === "" || /^(no_lbr|boltedcollection)\b/.test(line) || MEMORY_LINE.test(line)) return;
    const fields = (fdata.hasBranches ? BRANCH_LINE : SAMPLE_LINE).exec(line);
    if (!fields)
      throw new FormatError(
        "damaged",
        `line ${index + 1} is not a record of a ${fdata.hasBranches ? "branch" : "sample"}`,
      );
    const to = fdata.hasBranches ? placeOf(fields[4], fields[5], fields[6]) : undefined;
    if (to && !to.symbol && fields[5].startsWith(BUILD_PREFIX)) build = fields[5].slice(BUILD_PREFIX.length);
    else
      fdata.records.push({ from: placeOf(fields[1], fields[2], fields[3]), to, count: Number(fields.at(-1)), build });
  });
  return fdata;
}

export function placeText(symbol: string, offset: number): string {
  return `1 ${symbol.replace(/[ \\]/g, "\\$&")} ${offset.toString(16)}`;
}

/** All of a line but its count. */
export function branchText(from: string, to: string): string {
  return `${from} ${to} 0 `;
}

export function buildText(build: string): string {
  return branchText(UNKNOWN_PLACE, `0 ${BUILD_PREFIX}${build} 0`);
}
