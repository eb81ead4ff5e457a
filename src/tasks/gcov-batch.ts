import { Arena } from "../base/arena.js";
import { FormatError } from "../base/cursor.js";
import { GcovObject } from "../formats/gcov/gcov-object.js";
import { belongTogether } from "../formats/gcov/match-counts.js";
import { functionName, type Notes } from "../formats/gcov/notes.js";
import { type Counts, readCounts } from "../formats/gcov/read-counts.js";
import { readNotes } from "../formats/gcov/read-notes.js";
import type { CountedObject } from "../formats/gcov/shared-lines.js";
import { readIfPossible, statOf } from "../host/files.js";
import { dialectOf } from "../report/gcov/dialect.js";
import { ListedSource } from "../report/gcov/listed-source.js";
import { canonicalName } from "../report/gcov/names.js";
import type { GcovFlags } from "../report/gcov/options.js";

/** gcov's exit codes. */
export const GCOV_EXIT = {
  noNotes: 1,
  foreign: 2,
  version: 3,
  damaged: 4,
  truncated: 4,
  stale: 5,
  unwritable: 6,
} as const;

/** Where gcov's complaints go. They keep gcov's wording, because scripts look for it. */
export interface Complaints {
  say(message: string): void;
  fail(exitCode: number): void;
  /** Once a run, after the first source that is newer than its notes. */
  explainNewerSource(): void;
}

/** The objects that gcov reports on together: all of them for listings, and one at a time for JSON. */
export class GcovBatch {
  readonly objects: CountedObject[] = [];
  readonly sources: ListedSource[] = [];
  /** By source, in seconds. As in gcov, 0 also marks one that is newer than its notes. */
  readonly sourceTimes: number[] = [];
  notesFile = "";
  countsFile = "";
  lacksCounts = false;
  private readonly sourceByName = new Map<string, number>();

  constructor(
    private readonly flags: GcovFlags,
    private readonly complaints: Complaints,
    private readonly arena: Arena = new Arena(),
  ) {}

  add(stem: string): void {
    this.notesFile = `${stem}.gcno`;
    this.countsFile = `${stem}.gcda`;
    const notes = this.readNotes();
    const sources = this.numberSources(notes);
    const counts = this.readCounts(notes);
    if (!notes) return;
    const object = new GcovObject(notes, counts, this.arena, () => true);
    this.objects.push({ object, sources });
    if (counts?.fault) this.refuse(this.countsFile, counts.fault, notes);
    else if (object.match?.endsEarly)
      this.refuse(this.countsFile, new FormatError("truncated", "it ends before the last function"), notes);
    for (const fn of object.match?.mismatched ?? [])
      this.complaints.say(`${this.countsFile}:profile mismatch for '${functionName(notes, fn)}'`);
    for (const fn of object.unsolved)
      this.complaints.say(`${this.notesFile}:graph is unsolvable for '${functionName(notes, fn)}'`);
  }

  /** The name by which an input goes in the names of outputs. */
  nameOfInput(input: string): string {
    const source = this.sourceByName.get(input);
    return source === undefined ? canonicalName(input, exists) : this.sources[source].shownName;
  }

  private readNotes(): Notes | undefined {
    const bytes = readIfPossible(this.notesFile);
    if (!bytes) {
      this.complaints.say(`${this.notesFile}:cannot open notes file`);
      this.complaints.fail(GCOV_EXIT.noNotes);
      return undefined;
    }
    const notes = this.parse(this.notesFile, bytes, undefined, () => readNotes(bytes, this.arena));
    for (const fault of notes?.faults ?? []) this.refuse(this.notesFile, fault, notes);
    const noneBefore = this.objects.every(({ object }) => object.notes.functions.length === 0);
    if (notes?.functions.length === 0 && noneBefore) this.complaints.say(`${this.notesFile}:no functions found`);
    return notes;
  }

  private readCounts(notes: Notes | undefined): Counts | undefined {
    const bytes = readIfPossible(this.countsFile);
    if (!bytes) {
      this.complaints.say(`${this.countsFile}:cannot open data file, assuming not executed`);
      this.lacksCounts = true;
      return undefined;
    }
    const counts = this.parse(this.countsFile, bytes, notes, () => readCounts(bytes));
    if (!counts || (notes && belongTogether(notes, counts))) return counts;
    // Counts beside notes that were refused for their version say nothing new.
    if (!notes && exists(this.notesFile)) return undefined;
    this.complaints.say(`${this.countsFile}:stamp mismatch with notes file`);
    this.fail(GCOV_EXIT.stale, notes);
    return undefined;
  }

  private parse<Parsed>(file: string, bytes: Buffer, notes: Notes | undefined, read: () => Parsed): Parsed | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.refuse(file, bytes.length < 4 ? new FormatError("foreign", "") : error, notes);
      return undefined;
    }
  }

  private refuse(file: string, { fault, message }: FormatError, notes: Notes | undefined): void {
    if (fault === "foreign")
      this.complaints.say(`${file}:not a gcov ${file === this.notesFile ? "notes" : "data"} file`);
    else if (fault === "version") this.complaints.say(`${file}:not read: ${message}`);
    else this.complaints.say(`${file}:corrupted (${fault}: ${message})`);
    this.fail(GCOV_EXIT[fault], notes);
  }

  private fail(exitCode: number, notes: Notes | undefined): void {
    if (!notes || notes.producer === "llvm" || dialectOf(notes).hasExitCodes) this.complaints.fail(exitCode);
  }

  private numberSources(notes: Notes | undefined): Int32Array {
    const notesTime = timeOf(this.notesFile);
    return Int32Array.from(notes?.sources ?? [], (name) => {
      const source = this.sourceNamed(name || "<unknown>");
      if (this.sourceTimes[source] > notesTime) {
        this.complaints.say(`${name}:source file is newer than notes file '${this.notesFile}'`);
        this.complaints.explainNewerSource();
        this.sourceTimes[source] = 0;
      }
      return source;
    });
  }

  private sourceNamed(name: string): number {
    let source = this.sourceByName.get(name);
    if (source !== undefined) return source;
    const canonical = canonicalName(name, exists);
    source = this.sourceByName.get(canonical);
    if (source === undefined) {
      const { sourcePrefix } = this.flags;
      const shownName =
        sourcePrefix && canonical.startsWith(`${sourcePrefix}/`) ? canonical.slice(sourcePrefix.length + 1) : canonical;
      source = this.sources.push(new ListedSource(canonical, shownName)) - 1;
      this.sourceTimes.push(timeOf(canonical));
    }
    this.sourceByName.set(canonical, source).set(name, source);
    return source;
  }
}

function exists(path: string): boolean {
  return statOf(path) !== undefined;
}

function timeOf(path: string): number {
  return Math.floor((statOf(path)?.mtimeMs ?? 0) / 1000);
}
