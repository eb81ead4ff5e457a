import { type Diagnostic, warning } from "../base/diagnostics.js";
import { absoluteFrom } from "../base/paths.js";
import { plural } from "../base/text.js";
import type { Format } from "../formats/detect.js";
import { type StreamEntry, splitStream } from "../formats/gcov/stream.js";
import { type Discovery, distinct, type FoundFile, unreadableInput } from "./discovery.js";
import { readWhole, realPathOf } from "./files.js";
import { NotesFinder } from "./notes-finder.js";

/** One object's notes, with the counts of one run or of none. */
export interface GcovPair {
  notes: string;
  counts: string | undefined;
  /** Where the counts are in their file, if that is a stream. */
  part?: { start: number; end: number };
  test: string | undefined;
  compiledAt: number;
  /** Another pair has the same notes. */
  isRepeat: boolean;
  size: number;
}

/** Pairs each counts file with its notes, and adds the notes that have none. No file is used twice by way of a link. */
export function pairGcovFiles(
  discovery: Discovery,
  roots: string[],
  readsCounts: boolean,
): { pairs: GcovPair[]; diagnostics: Diagnostic[] } {
  for (const notes of readsCounts ? discovery.ofFormat("gcov-notes") : [])
    sibling(discovery, notes, ".gcda", "gcov-counts");
  const pairs: GcovPair[] = [];
  const used = new Set<string>();
  const pair = (notes: FoundFile, counts: FoundFile | undefined, part?: GcovPair["part"]): void => {
    const size = notes.size + (part ? part.end - part.start : (counts?.size ?? 0));
    pairs.push({
      notes: notes.path,
      counts: counts?.path,
      part,
      test: counts?.test,
      compiledAt: notes.modifiedAt,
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
    finder ??= new NotesFinder(discovery, roots);
    const notes = finder.notesFor(counts);
    if (notes) pair(notes, counts);
    else if (!counts.isOptional) diagnostics.push(missingNotes(counts.path));
    used.add(counts.identity);
  }
  for (const stream of distinct(discovery.ofFormat("gcov-stream"))) {
    finder ??= new NotesFinder(discovery, roots);
    for (const { name, start, end, bytes } of entriesOf(stream.path, diagnostics)) {
      const notes = finder.notesFor({ path: absoluteFrom(roots[0], name), isOptional: false }, bytes);
      if (notes) pair(notes, stream, { start, end });
      else diagnostics.push(missingNotes(stream.path, ` of ${name}`));
    }
  }
  for (const notes of discovery.ofFormat("gcov-notes")) if (!used.has(notes.identity)) pair(notes, undefined);
  return { pairs, diagnostics };
}

function entriesOf(file: string, diagnostics: Diagnostic[]): (StreamEntry & { bytes: Buffer })[] {
  try {
    const bytes = readWhole(file);
    const { entries, fault } = splitStream(bytes);
    const id =
      fault?.fault === "version"
        ? "unsupported-version"
        : fault?.fault === "truncated"
          ? "truncated-counts"
          : "damaged-counts";
    const effect = `Its first ${plural(entries.length, "object")} could be used. Capture it again, as bytes and not as text.`;
    if (fault)
      diagnostics.push(warning(id, file, `The stream was not read to its end: ${fault.message}. ${effect}`, "counts"));
    return entries.map((entry) => ({ ...entry, bytes: bytes.subarray(entry.start, entry.end) }));
  } catch (error) {
    diagnostics.push(unreadableInput(file, error, "counts"));
    return [];
  }
}

function missingNotes(file: string, which = ""): Diagnostic {
  const message = `No .gcno file was found to say what these counts${which} count. Name the build folder too, or delete the counts if their source is gone.`;
  return warning("missing-notes", file, message, "code");
}

function sibling(discovery: Discovery, file: FoundFile, extension: string, format: Format): FoundFile | undefined {
  const beside = (path: string): FoundFile | undefined => {
    const other = discovery.lookFor(path.replace(/\.[^./\\]*$/, "") + extension, format);
    return other?.format === format ? other : undefined;
  };
  return beside(file.path) ?? (file.isLink ? beside(realPathOf(file.path) ?? file.path) : undefined);
}
