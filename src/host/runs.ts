// `arcwise run` gives each run a folder of its own, with a note that names its test.

import path from "node:path";
import { decodeTextFile } from "../base/text-file.js";
import { readIfPossible } from "./files.js";

export const STORE = ".arcwise";
export const RUN_PREFIX = "run-";
export const RUN_NOTE = "arcwise-run.json";

export interface StoredRun {
  folder: string;
  test: string | undefined;
  /** The signal that ended it, if any did. */
  signal: string | undefined;
}

/** Says which run a folder belongs to. */
export class StoredRuns {
  readonly all: StoredRun[] = [];
  private readonly byFolder = new Map<string, StoredRun | undefined>();

  of(folder: string): StoredRun | undefined {
    if (!folder.includes(RUN_PREFIX)) return undefined;
    if (!this.byFolder.has(folder)) this.byFolder.set(folder, this.of(path.dirname(folder)) ?? this.read(folder));
    return this.byFolder.get(folder);
  }

  private read(folder: string): StoredRun | undefined {
    const note = path.basename(folder).startsWith(RUN_PREFIX) ? readIfPossible(path.join(folder, RUN_NOTE)) : undefined;
    if (!note) return undefined;
    const run: StoredRun = { folder, test: undefined, signal: undefined };
    try {
      const { test, signal } = JSON.parse(decodeTextFile(note));
      if (typeof test === "string") run.test = test;
      if (typeof signal === "string") run.signal = signal;
    } catch {
      // Its counts are still good, as those of no test.
    }
    this.all.push(run);
    return run;
  }
}
