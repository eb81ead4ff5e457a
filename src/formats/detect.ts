import { COUNTS_MAGIC, hasMagic, NOTES_MAGIC } from "./gcov/header.js";

export type Format = "gcov-notes" | "gcov-counts";

/** How many bytes `detectFormat` needs to see. */
export const SIGNATURE_BYTES = 4;

const FORMATS: { format: Format; extension: string; matches: (start: Buffer) => boolean }[] = [
  { format: "gcov-notes", extension: ".gcno", matches: (start) => hasMagic(start, NOTES_MAGIC) },
  { format: "gcov-counts", extension: ".gcda", matches: (start) => hasMagic(start, COUNTS_MAGIC) },
];

export function detectFormat(start: Buffer): Format | undefined {
  return FORMATS.find(({ matches }) => matches(start))?.format;
}

/** What a compiler or runtime would have put in a file of this name. A search opens no other files. */
export function formatSuggestedBy(name: string): Format | undefined {
  for (const { format, extension } of FORMATS) if (name.endsWith(extension)) return format;
  return undefined;
}
