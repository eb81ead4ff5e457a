// A counts file knows a function by its ident: 31 bits of a CRC. For a public function that is the CRC of its name. For
// a static one, the source's path comes in too, and last the object's path without its ending. A CRC can be run
// backwards, so an ident can be carried over to another object without knowing the rest.

import { encodeText } from "../../base/text.js";

const POLYNOMIAL = 0x04c11db7;
const TOP_BIT = 0x80000000;

function hashed(start: number, text: string): number {
  let sum = start;
  for (const byte of encodeText(`${text}\0`)) {
    sum ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) sum = sum & TOP_BIT ? (sum << 1) ^ POLYNOMIAL : sum << 1;
  }
  return sum;
}

function unhashed(end: number, text: string): number {
  let sum = end;
  for (const byte of encodeText(`${text}\0`).reverse()) {
    for (let bit = 0; bit < 8; bit++) sum = sum & 1 ? ((sum ^ POLYNOMIAL) >>> 1) | TOP_BIT : sum >>> 1;
    sum ^= byte << 24;
  }
  return sum;
}

function identFrom(sum: number): number {
  return sum & ~TOP_BIT || 1;
}

export function publicIdentOf(name: string): number {
  return identFrom(hashed(0, name));
}

/** What a static function's ident is in another object. The bit that an ident drops leaves two answers. */
export function movedIdents(ident: number, oldStem: string, newStem: string): number[] {
  return [...new Set([ident, ident | TOP_BIT].map((sum) => identFrom(hashed(unhashed(sum, oldStem), newStem))))];
}
