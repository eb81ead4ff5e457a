// The files that compilers have written into the user's tree. Each build must write them anew, and make only does so
// for files that are gone. Nothing is removed that a compiler was not seen to write, or that has changed since.

import fs from "node:fs";
import path from "node:path";
import { isWithin } from "../../base/paths.js";
import { isCompilerTrial } from "../../base/trials.js";
import { isElf } from "../../binary/elf.js";
import { mayBeBinary } from "../../formats/detect.js";
import { readIfPossible, readStart, statOf } from "../../host/files.js";
import { draftName, removeFile, writeOutput, writing } from "../../host/output.js";
import { filesNamed } from "../../host/walk.js";
import { emptied, type Store } from "./store.js";

const ET_REL = 1;

/** Copies of one build's programs and libraries, by the paths that it wrote them to. */
export type Products = Map<string, string>;

export class BuildTree {
  private readonly written = new Set<string>();
  private readonly list: string;

  /** It takes over what an earlier job left. */
  constructor(private readonly store: Store) {
    this.list = store.pathOf("outputs");
    for (const line of readIfPossible(this.list)?.toString().split("\0") ?? []) {
      const [, stamp, file] = /^(\S+) (.*)$/s.exec(line) ?? [];
      if (file !== undefined && stamp === stampOf(file)) this.written.add(file);
    }
  }

  add(files: string[]): void {
    for (const file of files) this.written.add(file);
  }

  /** Removes some outputs, or all. */
  remove(files: Iterable<string> = this.written): void {
    for (const file of files) {
      removeFile(file);
      // Under libtool, make knows only the .lo file that describes an object.
      const description = file.replace(/(\/\.libs)?(\/[^/]+)\.o$/, "$2.lo");
      if (description !== file && readIfPossible(description)?.includes("a libtool object file"))
        removeFile(description);
    }
  }

  /** So that the next job needs no `make clean` either. */
  save(): void {
    const lines = [...this.written].filter((file) => statOf(file)).map((file) => `${stampOf(file)} ${file}\0`);
    writeOutput(this.list, (out) => out.text(lines.join("")));
  }

  /** What was linked since a time, and what the build copied that to. */
  programsSince(start: number): string[] {
    const found = filesNamed(process.cwd(), mayBeBinary, Number.POSITIVE_INFINITY);
    return [...new Set([...this.written, ...found])].filter((file) => {
      const stats = statOf(file, "link");
      if (!stats?.isFile() || stats.ctimeMs < start || isWithin(this.store.folder, file) || isCompilerTrial(file))
        return false;
      const header = readStart(file, 18);
      return isElf(header) && header[16] + header[17] !== ET_REL;
    });
  }

  keep(name: string, programs: string[]): Products {
    const folder = emptied(this.store.pathOf("builds", name));
    return new Map(
      programs.map((file, index) => {
        const copy = path.join(emptied(path.join(folder, String(index))), path.basename(file));
        writing(copy, () => fs.copyFileSync(file, copy, fs.constants.COPYFILE_FICLONE));
        return [file, copy];
      }),
    );
  }

  /** Each takes the time of the file that it replaces, so that make sees no change. */
  putInPlace(products: Products): void {
    for (const [file, copy] of products) {
      const draft = path.join(path.dirname(file), draftName());
      const old = statOf(file);
      try {
        writing(file, () => {
          fs.copyFileSync(copy, draft);
          if (old) fs.utimesSync(draft, old.atimeMs / 1000, old.mtimeMs / 1000);
          fs.renameSync(draft, file);
        });
      } finally {
        removeFile(draft);
      }
    }
  }

  dropCopies(): void {
    fs.rmSync(this.store.pathOf("builds"), { recursive: true, force: true });
  }
}

function stampOf(file: string): string {
  const stats = statOf(file);
  return `${stats?.size}:${stats?.mtimeMs}`;
}
