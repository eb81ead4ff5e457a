import { FormatError } from "../base/cursor.js";
import type { NotesHeader } from "../formats/gcov/notes.js";
import { type GcovObject, ObjectReader } from "../formats/gcov/object-reader.js";
import { SharedLines } from "../formats/gcov/shared-lines.js";
import { isSystemError, statOf, withFile } from "../host/files.js";
import { LineSlots } from "../model/line-slots.js";
import { type Dialect, dialectOf } from "../report/gcov/dialect.js";
import { ListedFunction } from "../report/gcov/listed-function.js";
import { distribute, ListedSource } from "../report/gcov/listed-source.js";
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

/**
 * The objects that gcov reports on together: all of them for listings, and one at a time for JSON.
 * `clear` starts the next batch.
 */
export class GcovBatch {
  objects: GcovObject[] = [];
  /** In order of first mention. */
  sources: ListedSource[] = [];
  /** In seconds. As in gcov, 0 also marks a source that is newer than its notes. */
  readonly sourceTimes: Map<ListedSource, number> = new Map();
  notesFile = "";
  countsFile = "";
  lacksCounts = false;
  private functions: { fn: ListedFunction; startSlot: number }[] = [];
  private readonly slots = new LineSlots();
  private readonly shared = new SharedLines(this.slots);
  private readonly isWanted: boolean[] = [];
  private readonly reader: ObjectReader;
  /** Numbers in the slots, by canonical name. They last from batch to batch. */
  private readonly numbers = new Map<string, number>();
  private sourceByNumber: ListedSource[] = [];
  private readonly numberByName = new Map<string, number>();

  constructor(
    private readonly flags: GcovFlags,
    private readonly complaints: Complaints,
  ) {
    this.reader = new ObjectReader(this.slots, this.isWanted, { alwaysByFlow: flags.allBlocks });
  }

  add(stem: string): void {
    this.notesFile = `${stem}.gcno`;
    this.countsFile = `${stem}.gcda`;
    const notesTime = timeOf(this.notesFile);
    try {
      withFile(this.notesFile, (source) =>
        this.read(this.reader.openNotes(source, (name) => this.sourceNamed(name, notesTime))),
      );
    } catch (error) {
      this.complain(this.notesFile, error, undefined);
      if (!exists(this.countsFile)) this.complain(this.countsFile, undefined, undefined);
      else if (!(error instanceof FormatError)) this.complainOfStamp(undefined);
    }
  }

  /** Puts each function's lines in their sources, and returns the functions. */
  settle(dialect: Dialect): ListedFunction[] {
    distribute(this.functions, this.shared, this.sourceByNumber, dialect);
    return this.functions.map(({ fn }) => fn);
  }

  clear(): void {
    this.objects = [];
    this.sources = [];
    this.functions = [];
    this.sourceByNumber = [];
    this.sourceTimes.clear();
    this.numberByName.clear();
    this.shared.clear();
  }

  /** The name by which an input goes in the names of outputs. */
  nameOfInput(input: string): string {
    const number = this.numberByName.get(input);
    return number === undefined ? canonicalName(input, exists) : this.sourceByNumber[number].shownName;
  }

  private read(object: GcovObject): void {
    const { reader, complaints } = this;
    const { header } = object;
    let countsError: unknown;
    try {
      withFile(this.countsFile, (source) => reader.openCounts(object, source));
    } catch (error) {
      countsError = error;
    }
    for (let counted = reader.next(object); counted; counted = reader.next(object)) {
      const fn = new ListedFunction(counted, header, reader.notes.functionName(), reader.coveredPaths(object, counted));
      this.functions.push({ fn, startSlot: this.shared.add(counted, header) });
    }
    this.objects.push(object);

    for (const fault of object.notesFaults) this.complain(this.notesFile, fault, header);
    if (this.objects.every(({ functions }) => functions === 0)) complaints.say(`${this.notesFile}:no functions found`);
    if (countsError ?? object.countsFault) this.complain(this.countsFile, countsError ?? object.countsFault, header);
    else if (!object.hasCounts) this.complainOfStamp(header);
    for (const name of object.mismatched) complaints.say(`${this.countsFile}:profile mismatch for '${name}'`);
    for (const name of object.unsolved) complaints.say(`${this.notesFile}:graph is unsolvable for '${name}'`);
  }

  /** `error` is undefined for a file that is not there. */
  private complain(file: string, error: unknown, header: NotesHeader | undefined): void {
    const isNotes = file === this.notesFile;
    if (error instanceof FormatError) {
      const fault = statOf(file)?.size === 0 ? "foreign" : error.fault;
      if (fault === "foreign") this.complaints.say(`${file}:not a gcov ${isNotes ? "notes" : "data"} file`);
      else this.complaints.say(`${file}:${fault === "version" ? "not read" : "corrupted"}: ${error.message}`);
      this.fail(GCOV_EXIT[fault], header);
    } else if (error !== undefined && !isSystemError(error)) throw error;
    else if (isNotes) {
      this.complaints.say(`${file}:cannot open notes file`);
      this.fail(GCOV_EXIT.noNotes, header);
    } else {
      this.complaints.say(`${file}:cannot open data file, assuming not executed`);
      this.lacksCounts = true;
    }
  }

  private complainOfStamp(header: NotesHeader | undefined): void {
    this.complaints.say(`${this.countsFile}:stamp mismatch with notes file`);
    this.fail(GCOV_EXIT.stale, header);
  }

  private fail(exitCode: number, header: NotesHeader | undefined): void {
    if (!header || header.producer === "llvm" || dialectOf(header).hasExitCodes) this.complaints.fail(exitCode);
  }

  private sourceNamed(name: string, notesTime: number): number {
    const number = this.numberByName.get(name) ?? this.addName(name);
    const source = this.sourceByNumber[number];
    if ((this.sourceTimes.get(source) ?? 0) > notesTime) {
      this.complaints.say(`${name}:source file is newer than notes file '${this.notesFile}'`);
      this.complaints.explainNewerSource();
      this.sourceTimes.set(source, 0);
    }
    return number;
  }

  private addName(name: string): number {
    const canonical = canonicalName(name || "<unknown>", exists);
    const number = this.numbers.get(canonical) ?? this.slots.addSource();
    this.numbers.set(canonical, number);
    this.isWanted[number] = true;
    this.numberByName.set(canonical, number).set(name, number);
    if (this.sourceByNumber[number] === undefined) {
      const { sourcePrefix } = this.flags;
      const hasPrefix = sourcePrefix && canonical.startsWith(`${sourcePrefix}/`);
      const source = new ListedSource(canonical, hasPrefix ? canonical.slice(sourcePrefix.length + 1) : canonical);
      this.sourceByNumber[number] = source;
      this.sources.push(source);
      this.sourceTimes.set(source, timeOf(canonical));
    }
    return number;
  }
}

function exists(path: string): boolean {
  return statOf(path) !== undefined;
}

function timeOf(path: string): number {
  return Math.floor((statOf(path)?.mtimeMs ?? 0) / 1000);
}
