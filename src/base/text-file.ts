import { decodeText } from "./text.js";

/** Text as editors and shells save it: UTF-8 or stray bytes, or UTF-16. */
export function decodeTextFile(bytes: Buffer): string {
  const wide = wideEncodingOf(bytes);
  return wide ? new TextDecoder(wide).decode(bytes) : decodeText(bytes).replace(/^\ufeff/, "");
}

/** UTF-16 shows in a byte-order mark, or in the zero bytes of its first two characters. */
export function wideEncodingOf(start: Buffer): "utf-16le" | "utf-16be" | undefined {
  const mark = start.length >= 2 ? start.readUInt16BE(0) : 0;
  const zeros = [...start.subarray(0, 4)].map((byte) => Number(byte === 0)).join("");
  if (mark === 0xfffe || zeros === "0101") return "utf-16le";
  return mark === 0xfeff || zeros === "1010" ? "utf-16be" : undefined;
}

export function isGzip(start: Buffer): boolean {
  return start[0] === 0x1f && start[1] === 0x8b;
}

export function textLines(bytes: Buffer): string[] {
  return decodeTextFile(bytes).split(/\r\n?|\n/);
}
