import fs from "node:fs";
import path from "node:path";
import { usageError } from "../../base/diagnostics.js";
import { PGO_FOLDER } from "../../host/discovery.js";
import { readIfPossible, statOf } from "../../host/files.js";
import { writeOutput, writing } from "../../host/output.js";

const MARK = "# Arcwise keeps this folder, and may empty it.\n*\n";

/** The folder that a profile-guided build keeps its things in. */
export class Store {
  readonly folder: string;
  /** What the training wrote, with the manifest of the build that it ran. */
  readonly raw: string;
  readonly profile: string;

  constructor(private readonly given: string = PGO_FOLDER) {
    this.folder = path.resolve(given);
    this.raw = this.pathOf("raw");
    this.profile = this.pathOf("profile");
  }

  pathOf(...names: string[]): string {
    return path.join(this.folder, ...names);
  }

  /** Makes the folder if need be. One that has a user's own files is refused. */
  claim(): this {
    const mark = this.pathOf(".gitignore");
    if (readIfPossible(mark)?.toString() === MARK) return this;
    const isOwn = (name: string): boolean => name === "raw" || name === "profile";
    if (statOf(this.folder) && !writing(this.given, () => fs.readdirSync(this.folder)).every(isOwn))
      throw usageError(`${this.given}: it has other files, and parts of it will be emptied. Give --dir a new folder.`);
    writeOutput(mark, (out) => out.text(MARK));
    return this;
  }
}

/** Returns the folder. */
export function emptied(folder: string): string {
  writing(folder, () => {
    fs.rmSync(folder, { recursive: true, force: true });
    fs.mkdirSync(folder, { recursive: true });
  });
  return folder;
}
