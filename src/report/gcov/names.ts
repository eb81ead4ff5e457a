import type { GcovFlags } from "./options.js";
import type { Presentation } from "./presentation.js";

export type Md5 = (text: string) => string;

/** Drops `.` and doubled slashes, and drops `folder/..` if that folder exists. */
export function canonicalName(name: string, exists: (path: string) => boolean): string {
  const kept: string[] = [];
  // What lies before this many parts cannot be dropped.
  let fixed = 0;
  name.split("/").forEach((part, index) => {
    if (part === "." || (part === "" && index > 0)) return;
    if (part !== "..") kept.push(part);
    else if (kept.length > fixed && exists(kept.join("/"))) {
      kept.pop();
      // gcov forgets the leading slash when it climbs back to the top.
      if (kept.length === 1 && kept[0] === "") kept.pop();
    } else fixed = kept.push(part);
  });
  return kept.join("/");
}

/** The notes' and the counts' path, without the extension. */
export function dataStem(input: string, { objectDirectory }: GcovFlags, isFolder: (path: string) => boolean): string {
  let name = input;
  if (objectDirectory)
    name = isFolder(objectDirectory) ? objectDirectory.replace(/\/?$/, "/") + baseName(input) : objectDirectory;
  return name.replace(/\.[^./]*$/, "");
}

export function listingName(input: string, source: string, flags: GcovFlags, md5: Md5): string {
  const flatten = (path: string): string => (flags.preservePaths ? flattenPath(path) : baseName(path));
  if (flags.hashFilenames) return `${flatten(source)}##${md5(source)}.gcov`;
  return `${flags.longFileNames && source !== input ? `${flatten(input)}##` : ""}${flatten(source)}.gcov`;
}

export function jsonName(input: string, { flags, dialect }: Presentation, md5: Md5): string {
  const base = baseName(input);
  if (dialect.hasFirstJson) return `${base}.gcov.json.gz`;
  let stem = withoutExtension(base);
  if (flags.hashFilenames) stem += `##${md5(input)}`;
  else if (flags.preservePaths && base !== input) stem = withoutExtension(`${stem}##${flattenPath(input)}`);
  return `${stem}.gcov.json.gz`;
}

function flattenPath(path: string): string {
  return path
    .split("/")
    .map((part) => (part === ".." ? "^" : part))
    .join("#");
}

function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

function withoutExtension(name: string): string {
  return name.replace(/\.[^.]*$/, "");
}
