import { type Diagnostic, warning } from "../base/diagnostics.js";
import type { Format } from "../formats/detect.js";
import type { Discovery, FoundFile } from "./discovery.js";
import { realPathOf } from "./files.js";
import { NotesFinder } from "./notes-finder.js";

/** One object's notes, with the counts of one run or of none. */
export interface GcovPair {
  notes: string;
  counts: string | undefined;
  test: string | undefined;
  /** Another pair has the same notes. */
  isRepeat: boolean;
  size: number;
}

/** Pairs each counts file with its notes, and adds the notes that have none. No file is used twice by way of a link. */
export function pairGcovFiles(discovery: Discovery, root: string): { pairs: GcovPair[]; diagnostics: Diagnostic[] } {
  for (const notes of discovery.ofFormat("gcov-notes")) sibling(discovery, notes, ".gcda", "gcov-counts");
  const pairs: GcovPair[] = [];
  const used = new Set<string>();
  const pair = (notes: FoundFile, counts: FoundFile | undefined): void => {
    const size = notes.size + (counts?.size ?? 0);
    pairs.push({
      notes: notes.path,
      counts: counts?.path,
      test: counts?.test,
      isRepeat: used.has(notes.identity),
      size,
    });
    used.add(notes.identity).add(counts?.identity ?? "");
  };
  const allCounts = discovery.ofFormat("gcov-counts");
  for (const counts of allCounts) {
    const notes = used.has(counts.identity) ? undefined : sibling(discovery, counts, ".gcno", "gcov-notes");
    if (notes) pair(notes, counts);
  }
  const diagnostics: Diagnostic[] = [];
  let finder: NotesFinder | undefined;
  for (const counts of allCounts) {
    if (used.has(counts.identity)) continue;
    finder ??= new NotesFinder(discovery, root);
    const notes = finder.notesFor(counts);
    if (notes) pair(notes, counts);
    else if (!counts.isOptional) diagnostics.push(missingNotes(counts.path));
    used.add(counts.identity);
  }
  for (const notes of discovery.ofFormat("gcov-notes")) if (!used.has(notes.identity)) pair(notes, undefined);
  return { pairs, diagnostics };
}

function missingNotes(file: string): Diagnostic {
  const message =
    "No .gcno file was found to say what these counts count. Name the build folder too, or delete the counts if their source is gone.";
  return warning("missing-notes", file, message, "code");
}

function sibling(discovery: Discovery, file: FoundFile, extension: string, format: Format): FoundFile | undefined {
  const beside = (path: string): FoundFile | undefined => {
    const other = discovery.lookFor(path.replace(/\.[^./\\]*$/, "") + extension, format);
    return other?.format === format ? other : undefined;
  };
  return beside(file.path) ?? (file.isLink ? beside(realPathOf(file.path) ?? file.path) : undefined);
}
