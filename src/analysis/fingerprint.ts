// A fingerprint is a 24-bit hash of each line of a source, in base64: four characters a line. It shows
// whether the source has changed, and lets old lines be matched to new ones without the old text.

import { mix } from "../base/hash.js";
import type { SourceText } from "../base/source-text.js";

const HASH_BYTES = 3;
const SPACE = 0x20;

/** Blanks are left out, so that line endings and indentation make no difference. */
export function fingerprintOf({ bytes, starts, lineCount }: SourceText): string {
  const hashes = Buffer.allocUnsafe(lineCount * HASH_BYTES);
  for (let line = 0, at = 0; line < lineCount; line++) {
    let hash = 0;
    for (const end = starts[line + 1]; at < end; at++) if (bytes[at] > SPACE) hash = mix(hash, bytes[at]);
    hashes.writeUIntBE(hash >>> 8, line * HASH_BYTES, HASH_BYTES);
  }
  return hashes.toString("base64");
}

export function lineHashesOf(fingerprint: string): Int32Array {
  const bytes = Buffer.from(fingerprint, "base64");
  return new Int32Array(Math.floor(bytes.length / HASH_BYTES)).map((_, line) =>
    bytes.readUIntBE(line * HASH_BYTES, HASH_BYTES),
  );
}
