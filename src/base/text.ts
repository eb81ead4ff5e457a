// Paths and symbols are bytes, and need not be UTF-8. A byte that is not part of a UTF-8 sequence
// is held as the lone surrogate U+DC00 + byte, which no valid text decodes to, so it can be put back.

const STRAY_BYTE_BASE = 0xdc00;
const STRAY_BYTE = /([\udc80-\udcff])/u;

export function decodeText(source: Uint8Array, start = 0, end: number = source.length): string {
  const bytes = Buffer.from(source.buffer, source.byteOffset + start, end - start);
  const text = bytes.toString("utf8");
  return text.includes("\ufffd") ? decodeWithStrayBytes(bytes) : text;
}

function decodeWithStrayBytes(bytes: Buffer): string {
  let text = "";
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes[at];
    const sequence = bytes.subarray(at, at + (lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4));
    const character = sequence.toString("utf8");
    const valid = Buffer.from(character).equals(sequence);
    text += valid ? character : String.fromCharCode(STRAY_BYTE_BASE + lead);
    at += valid ? sequence.length : 1;
  }
  return text;
}

export function hasStrayBytes(text: string): boolean {
  return STRAY_BYTE.test(text);
}

export function encodeText(text: string): Buffer {
  if (!hasStrayBytes(text)) return Buffer.from(text);
  const pieces = text.split(STRAY_BYTE);
  return Buffer.concat(
    pieces.map((piece, index) => (index % 2 ? Buffer.of(piece.charCodeAt(0) - STRAY_BYTE_BASE) : Buffer.from(piece))),
  );
}

/** Spells out whatever a terminal would obey instead of show. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    const code = character.charCodeAt(0);
    if (code > 0xff && !hasStrayBytes(character)) return `\\u${code.toString(16)}`;
    return `\\x${(code & 0xff).toString(16).padStart(2, "0")}`;
  });
}

/** Orders by code unit, so that output does not depend on the locale. */
export function compareText(left: string, right: string): number {
  return left < right ? -1 : left > right ? 1 : 0;
}

/** Quoted for a POSIX shell, if it needs to be. */
export function shellWord(text: string): string {
  return /^[\w./,:@%+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

export function firstFew(names: string[]): string {
  const shown = 3;
  return [...names.slice(0, shown), ...(names.length > shown ? ["…"] : [])].join(", ");
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : noun.endsWith("ch") ? "es" : "s"}`;
}
