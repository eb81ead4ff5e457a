// Counts need not lie beside their notes. GCOV_PREFIX puts a folder before the object's path, and may
// strip its start; -fprofile-dir spells the whole path in one name, with # for each slash:
//
//   /build/src/a.gcno     /runs/1/build/src/a.gcda     /runs/2/src/a.gcda     /runs/3/#build#src#a.gcda
//
// The notes have the same name and the same stamp. Of several, the longest common path decides.

import path from "node:path";
import { commonEnding } from "../base/paths.js";
import { Discovery, type FoundFile } from "./discovery.js";
import { readStart, realPathOf } from "./files.js";

/** The magic number, then the version and the stamp. */
const STAMP = { start: 4, end: 12 };
/** Without the same stamp, the notes are taken for a later compilation's if a folder's name agrees too. */
const LEAST_ENDING_WHEN_STALE = 2;

export class NotesFinder {
  private readonly given: Map<string, string[]>;
  private underRoot: Map<string, string[]> | undefined;
  private readonly stamps = new Map<string, string>();
  private readonly realPaths = new Map<string, string | undefined>();

  constructor(
    private readonly discovery: Discovery,
    private readonly roots: string[],
  ) {
    this.given = notesByName(discovery);
  }

  /** `start` is the first bytes of counts that are not in a file of their own. */
  notesFor(counts: Pick<FoundFile, "path" | "isOptional">, start?: Buffer): FoundFile | undefined {
    const wanted = counts.path.replace(/\.[^./\\]*$/, ".gcno");
    const spelled = spelledPath(wanted);
    const names = [...new Set([path.basename(wanted), path.basename(spelled)])];
    const given = names.flatMap((name) => this.given.get(name) ?? []);
    const atOrigin = this.origins(spelled).filter((notes) => !counts.isOptional || given.includes(notes));
    const stamp = start?.toString("hex", STAMP.start, STAMP.end) ?? this.stampOf(counts.path);
    const ending = (notes: string): number =>
      (atOrigin.includes(notes) ? spelled.length : 0) + commonEnding(notes, spelled);
    const best = (candidates: string[]): string | undefined =>
      candidates.sort((left, right) => ending(right) - ending(left))[0];
    const fitting = (candidates: string[]): string | undefined =>
      best(candidates.filter((notes) => this.stampOf(notes) === stamp));
    const found =
      fitting([...atOrigin, ...given]) ??
      (counts.isOptional ? undefined : fitting(names.flatMap((name) => this.nearby().get(name) ?? []))) ??
      best(
        counts.isOptional
          ? atOrigin
          : [...atOrigin, ...given].filter((notes) => ending(notes) >= LEAST_ENDING_WHEN_STALE),
      );
    return found === undefined ? undefined : this.discovery.lookFor(found, "gcov-notes");
  }

  /** The files that an ending of the path names, taken from the top. */
  private origins(file: string): string[] {
    const found: string[] = [];
    for (let at = file.indexOf(path.sep); at >= 0; at = file.indexOf(path.sep, at + 1)) {
      const ending = file.slice(at);
      if (!this.realPaths.has(ending)) this.realPaths.set(ending, realPathOf(ending));
      const real = this.realPaths.get(ending);
      if (real !== undefined) found.push(real);
    }
    return found;
  }

  private nearby(): Map<string, string[]> {
    if (!this.underRoot) {
      const discovery = new Discovery();
      for (const root of this.roots)
        if (root !== path.parse(root).root && !this.discovery.folders.includes(root)) discovery.add(root);
      this.underRoot = notesByName(discovery);
    }
    return this.underRoot;
  }

  private stampOf(file: string): string {
    const stamp = this.stamps.get(file) ?? stampOf(file);
    this.stamps.set(file, stamp);
    return stamp;
  }
}

/** One that cannot be read equals no other. */
export function stampOf(file: string): string {
  try {
    return readStart(file, STAMP.end).toString("hex", STAMP.start) || file;
  } catch {
    return file;
  }
}

/** Undoes what `-fprofile-dir` did to a name. */
export function spelledPath(file: string): string {
  return path.join(path.dirname(file), path.basename(file).replaceAll("#", "/").replaceAll("^", ".."));
}

function notesByName(discovery: Discovery): Map<string, string[]> {
  return filesByName(discovery.ofFormat("gcov-notes").map((file) => file.path));
}

export function filesByName(files: string[]): Map<string, string[]> {
  const byName = new Map<string, string[]>();
  for (const file of files) {
    const name = path.basename(file);
    if (!byName.get(name)?.push(file)) byName.set(name, [file]);
  }
  return byName;
}
