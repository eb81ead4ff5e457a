import path from "node:path";

/** Whether `file` is `folder` or lies under it. Both are absolute and normalised. */
export function isWithin(folder: string, file: string): boolean {
  if (!file.startsWith(folder)) return false;
  return file.length === folder.length || folder.endsWith(path.sep) || file[folder.length] === path.sep;
}

export function withForwardSlashes(file: string): string {
  return path.sep === "/" ? file : file.replaceAll(path.sep, "/");
}

/** Relative to the root, unless the two have only the top of the file system in common. */
export function shownPath(root: string, file: string): string {
  if (!path.isAbsolute(file)) return file;
  if (file !== root && isWithin(root, file))
    return withForwardSlashes(file.slice(root.endsWith(path.sep) ? root.length : root.length + 1));
  const firstFolderEnd = root.indexOf(path.sep, path.parse(root).root.length);
  const related = isWithin(firstFolderEnd < 0 ? root : root.slice(0, firstFolderEnd), file);
  return withForwardSlashes(related ? path.relative(root, file) || "." : file);
}

/** As LLVM tidies a path, by its text alone: no `.`, no `folder/..`, and no doubled or final slash. */
export function withoutDots(file: string): string {
  return path.posix.normalize(file).replace(/^\.\/?$|(?<=.)\/$/, "");
}

/** How many names two paths have in common at their ends. */
export function commonEnding(left: string, right: string): number {
  const lefts = left.split(/[/\\]/).reverse();
  const rights = right.split(/[/\\]/).reverse();
  let count = 0;
  while (count < lefts.length && lefts[count] === rights[count]) count++;
  return count;
}

/** A folder, its parent, and so on up to the top. */
export function upwardsFrom(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...upwardsFrom(parent)];
}

/** A path that was written on Windows, which is absolute whichever system reads it. */
export function hasDrive(file: string): boolean {
  return /^[a-z]:[/\\]/i.test(file);
}

/** The deepest folder that holds all of some absolute paths. */
export function commonFolder(files: string[]): string {
  const folders = upwardsFrom(path.dirname(files[0] ?? path.sep));
  return folders.find((folder) => files.every((file) => isWithin(folder, file))) ?? folders[folders.length - 1];
}

/** As `path.resolve`, but a path from Windows stays whole on any system. */
export function absoluteFrom(folder: string, file: string): string {
  if (path.sep !== "/" || !(hasDrive(file) || (hasDrive(folder) && !path.isAbsolute(file))))
    return path.resolve(folder, file);
  const whole = path.win32.resolve(hasDrive(folder) ? folder : "C:/", file).replaceAll("\\", "/");
  return whole[0].toUpperCase() + whole.slice(1);
}
