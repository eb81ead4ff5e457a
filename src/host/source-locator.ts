import path from "node:path";
import { type PathMap, pathMapper } from "../analysis/path-maps.js";
import { absoluteFrom, hasDrive } from "../base/paths.js";
import { realPathOf, statOf } from "./files.js";

export interface LocatorSettings {
  root: string;
  /** Whether the user named the root, and so said that sources are there. */
  rootIsGiven: boolean;
  pathMaps: PathMap[];
}

export interface LocatedSource {
  /** Absolute, and free of links if it exists. */
  path: string;
  exists: boolean;
  /** When it was last changed, if it is still where it was compiled. A copy's time says nothing. */
  modifiedAt?: number;
}

/** Finds the file that a compiler meant by a name, where the name itself leads to it. */
export class SourceLocator {
  private readonly realFolders = new Map<string, string | undefined>();
  private readonly mapped: (file: string) => string | undefined;

  constructor(private readonly settings: LocatorSettings) {
    this.mapped = pathMapper(settings.pathMaps);
  }

  /** `workingDirectory` is where the compiler ran, if known, and `dataFolder` is where its output is now. */
  locate(name: string, workingDirectory: string | undefined, dataFolder: string): LocatedSource {
    const found = this.locateAsSpelled(name, workingDirectory, dataFolder);
    const isFromWindows = !found.exists && path.sep === "/" && name.includes("\\");
    return isFromWindows ? this.locateAsSpelled(name.replaceAll("\\", "/"), workingDirectory, dataFolder) : found;
  }

  /** A report's own folders come first, then the root, then where the report lies. */
  locateListed(name: string, folders: string[], reportFolder: string): LocatedSource {
    const { root } = this.settings;
    let first: LocatedSource | undefined;
    for (const folder of [...folders.map((own) => absoluteFrom(root, own)), root]) {
      const found = this.locate(name, folder, root);
      if (found.exists) return found;
      first ??= found;
    }
    const nearby = this.locate(name, undefined, reportFolder);
    return nearby.exists ? nearby : (first ?? nearby);
  }

  /** Where a stored path leads under the maps, without a look at the file system. */
  moved(stored: string): string {
    const absolute = absoluteFrom(this.settings.root, stored);
    return this.mapped(stored) ?? this.mapped(absolute) ?? absolute;
  }

  private locateAsSpelled(name: string, workingDirectory: string | undefined, dataFolder: string): LocatedSource {
    const isAbsolute = path.isAbsolute(name) || hasDrive(name);
    const base = workingDirectory === undefined ? undefined : (this.mapped(workingDirectory) ?? workingDirectory);
    const mapped = this.mapped(name) ?? this.mapped(absoluteFrom(workingDirectory ?? dataFolder, name));
    const expected = mapped ?? (isAbsolute ? name : join(base ?? dataFolder, name));
    // A relative folder, as a prefix map leaves it, does not start at ours.
    const direct = path.isAbsolute(expected) ? this.find(expected) : undefined;
    if (direct)
      return mapped === undefined && base === workingDirectory ? direct : { ...direct, modifiedAt: undefined };
    for (const folder of isAbsolute || mapped !== undefined ? [] : this.otherFolders(base, dataFolder)) {
      const found =
        this.find(join(folder, name)) ?? (path.isAbsolute(expected) ? undefined : this.find(join(folder, expected)));
      if (found) return { ...found, modifiedAt: undefined };
    }
    return { path: absoluteFrom(dataFolder, expected), exists: false };
  }

  /** Where else a relative name may start from. While the compiler's own folder stands, guessing could find a namesake. */
  private otherFolders(base: string | undefined, dataFolder: string): string[] {
    const { root, rootIsGiven } = this.settings;
    const folders = rootIsGiven ? [root] : [];
    if (base !== undefined && path.isAbsolute(base) && statOf(base) !== undefined) return folders;
    for (let folder = dataFolder; folder !== path.dirname(folder); folder = path.dirname(folder)) folders.push(folder);
    return [...folders, root];
  }

  private find(file: string): LocatedSource | undefined {
    // A ".." after a link goes to the target's parent, so the system sees the name first, untidied.
    return this.resolve(file) ?? (file.includes("..") ? this.resolve(path.resolve(file)) : undefined);
  }

  /** Sources share few folders, and resolving a whole path asks the system about every step. */
  private resolve(file: string): LocatedSource | undefined {
    const folder = path.dirname(file);
    if (!this.realFolders.has(folder)) this.realFolders.set(folder, realPathOf(folder));
    const realFolder = this.realFolders.get(folder);
    if (realFolder === undefined) return undefined;
    const inFolder = realFolder.endsWith(path.sep)
      ? realFolder + path.basename(file)
      : join(realFolder, path.basename(file));
    const stats = statOf(inFolder, "link");
    if (stats?.isFile()) return { path: inFolder, exists: true, modifiedAt: stats.mtimeMs };
    const real = stats && realPathOf(inFolder);
    return real === undefined ? undefined : { path: real, exists: true, modifiedAt: statOf(real)?.mtimeMs };
  }
}

function join(folder: string, name: string): string {
  return folder + path.sep + name;
}
