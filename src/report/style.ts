const CODES = { bold: "1", dim: "2", red: "31", green: "32", yellow: "33" } as const;

export type Style = keyof typeof CODES;

export type Paint = (style: Style, text: string) => string;

export function painter(colour: boolean): Paint {
  return (style, text) => (colour && text !== "" ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text);
}

export function bytesText(bytes: number): string {
  return bytes < 10 * 1024 ? `${bytes} B` : `${Math.round(bytes / 1024).toLocaleString("en")} KiB`;
}

const PLAIN_ASCII = /^[ -~]*$/;
const TAKES_NO_COLUMN = /[\p{M}\p{Cf}]/u;
const TAKES_TWO_COLUMNS =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{1f300}-\u{1faff}\u{20000}-\u{3fffd}]/u;

/** How many terminal columns a text takes. */
export function widthOf(text: string): number {
  if (PLAIN_ASCII.test(text)) return text.length;
  let width = 0;
  for (const character of text)
    width += TAKES_NO_COLUMN.test(character) ? 0 : TAKES_TWO_COLUMNS.test(character) ? 2 : 1;
  return width;
}

/** Shortens from the left, because the end of a path says most. */
export function elideStart(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let kept = "";
  let used = 1;
  for (const character of [...text].reverse()) {
    used += widthOf(character);
    if (used > width) break;
    kept = character + kept;
  }
  return `…${kept}`;
}
