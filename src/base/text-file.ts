import { decodeText } from "./text.js";

/** Text as editors and shells save it: UTF-8 or stray bytes, or UTF-16 behind a byte-order mark. */
export function decodeTextFile(bytes: Buffer): string {
  const mark = bytes.length >= 2 ? bytes.readUInt16BE(0) : 0;
  if (mark !== 0xfffe && mark !== 0xfeff) return decodeText(bytes).replace(/^\ufeff/, "");
  const units = Buffer.from(bytes.subarray(2, bytes.length & ~1));
  return (mark === 0xfeff ? units.swap16() : units).toString("utf16le");
}

export function textLines(bytes: Buffer): string[] {
  return decodeTextFile(bytes).split(/\r\n?|\n/);
}
