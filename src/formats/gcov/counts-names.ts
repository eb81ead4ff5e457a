// Where -fprofile-generate=FOLDER writes an object's counts, and -fprofile-use=FOLDER looks for them.

import { posix } from "node:path";

/** Relative to that folder. `stem` is the object's path without its ending, as the compiler in `workingFolder` was told it. */
export function countsNameOf(stem: string, workingFolder: string): string {
  if (posix.isAbsolute(stem)) return `${posix.normalize(stem).slice(1)}.gcda`;
  const names = `${workingFolder}/${stem}.gcda`.split("/");
  return names.map((name) => (name === ".." ? "^" : name)).join("#");
}

/** The absolute stem that a name stands for. */
export function stemOfCountsName(name: string): string {
  return posix.resolve("/", name.replaceAll("#", "/").replaceAll("^", "..")).replace(/\.gcda$/, "");
}
