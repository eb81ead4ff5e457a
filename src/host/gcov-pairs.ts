import { type Diagnostic, warning } from "../base/diagnostics.js";
import type { Format } from "../formats/detect.js";
import { byPreference, type Discovery, type FoundFile } from "./discovery.js";
import { realPathOf } from "./files.js";

/** One object's files. */
export interface GcovPair {
  notes: string;
  counts: string | undefined;
  size: number;
}

/** Pairs each notes file with the counts beside it. No file is used twice by way of a link. */
export function pairGcovFiles(discovery: Discovery): { pairs: GcovPair[]; diagnostics: Diagnostic[] } {
  const found = (format: Format): FoundFile[] =>
    [...discovery.files.values()].filter((file) => file.format === format).sort(byPreference);
  for (const notes of found("gcov-notes")) sibling(discovery, notes, ".gcda", "gcov-counts");

  const pairs: GcovPair[] = [];
  const used = new Set<string>();
  const orphans = new Map<string, string>();
  for (const counts of found("gcov-counts")) {
    if (used.has(counts.identity)) continue;
    const notes = sibling(discovery, counts, ".gcno", "gcov-notes");
    if (notes) {
      used.add(counts.identity).add(notes.identity);
      orphans.delete(counts.identity);
      pairs.push({ notes: notes.path, counts: counts.path, size: notes.size + counts.size });
    } else if (!orphans.has(counts.identity)) orphans.set(counts.identity, counts.path);
  }
  for (const notes of found("gcov-notes")) {
    if (used.has(notes.identity)) continue;
    used.add(notes.identity);
    pairs.push({ notes: notes.path, counts: undefined, size: notes.size });
  }
  const message =
    "These counts have no .gcno file beside them to say what they count. Put the .gcno from the same build there, or delete the counts if their source is gone.";
  return { pairs, diagnostics: [...orphans.values()].map((file) => warning("missing-notes", file, message, "code")) };
}

function sibling(discovery: Discovery, file: FoundFile, extension: string, format: Format): FoundFile | undefined {
  const beside = (path: string): FoundFile | undefined => {
    const other = discovery.lookFor(path.replace(/\.[^./\\]*$/, "") + extension, format);
    return other?.format === format ? other : undefined;
  };
  return beside(file.path) ?? (file.isLink ? beside(realPathOf(file.path) ?? file.path) : undefined);
}
