import fs from "node:fs";
import path from "node:path";
import { nativePath } from "./files.js";

/** Someone may be in their home folder, and a guess is not worth a long wait. */
const MOST_ENTRIES = 100_000;
const NOT_ENTERED = new Set([".git", ".hg", ".svn", "node_modules"]);

/** The files under a folder whose names are wanted, nearest first. It follows no links to folders, and gives up on a huge tree. */
export function filesNamed(
  top: string,
  isWanted: (name: string) => boolean,
  mostEntries: number = MOST_ENTRIES,
): string[] {
  const found: string[] = [];
  const folders = [top];
  for (let next = 0, seen = 0; next < folders.length && seen < mostEntries; next++) {
    for (const entry of entriesOf(folders[next])) {
      seen++;
      if (!entry.isDirectory()) {
        if (isWanted(entry.name)) found.push(path.join(folders[next], entry.name));
      } else if (!NOT_ENTERED.has(entry.name)) folders.push(path.join(folders[next], entry.name));
    }
  }
  return found;
}

function entriesOf(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(nativePath(folder), { withFileTypes: true });
  } catch {
    return [];
  }
}
