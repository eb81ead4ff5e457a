import path from "node:path";
import { hasDrive, isWithin } from "../base/paths.js";
import { realPathOf, statOf } from "./files.js";

export interface LocatorSettings {
  root: string;
  /** Whether the user named the root, and so said that sources are there. */
  rootIsGiven: boolean;
  pathMaps: { from: string; to: string }[];
}

export interface LocatedSource {
  /** Absolute, and free of links if it exists. */
  path: string;
  exists: boolean;
}

/** Finds the file that a compiler meant by a name. */
export class SourceLocator {
  private readonly realFolders = new Map<string, string | undefined>();

  constructor(private readonly settings: LocatorSettings) {}

  /** `workingDirectory` is where the compiler ran, if known, and `dataFolder` is where its output is now. */
  locate(name: string, workingDirectory: string | undefined, dataFolder: string): LocatedSource {
    const written = this.mapped(name) ?? name;
    const base = workingDirectory === undefined ? undefined : (this.mapped(workingDirectory) ?? workingDirectory);
    const recorded = this.mapped(path.resolve(workingDirectory ?? dataFolder, name));
    const expected = path.isAbsolute(written) ? written : (recorded ?? join(base ?? dataFolder, written));
    let real = this.realPath(expected);
    if (real === undefined && !path.isAbsolute(written) && recorded === undefined) {
      for (const folder of this.otherFolders(base, dataFolder)) real ??= this.realPath(join(folder, written));
    }
    return { path: real ?? path.resolve(dataFolder, expected), exists: real !== undefined };
  }

  /** A report's own folders come first, then the root, then where the report lies. */
  locateListed(name: string, folders: string[], reportFolder: string): LocatedSource {
    const { root } = this.settings;
    let first: LocatedSource | undefined;
    for (const folder of [...folders.map((own) => (hasDrive(own) ? own : path.resolve(root, own))), root]) {
      const found = this.locate(name, folder, root);
      if (found.exists) return found;
      first ??= found;
    }
    const nearby = this.locate(name, undefined, reportFolder);
    return nearby.exists ? nearby : (first ?? nearby);
  }

  /** Where a stored path leads under the maps, without a look at the file system. */
  moved(stored: string): string {
    const absolute = path.resolve(this.settings.root, stored);
    return this.mapped(stored) ?? this.mapped(absolute) ?? absolute;
  }

  /** Where else a relative name may start from. While the compiler's own folder stands, guessing could find a namesake. */
  private otherFolders(base: string | undefined, dataFolder: string): string[] {
    const { root, rootIsGiven } = this.settings;
    const folders = rootIsGiven ? [root] : [];
    if (base !== undefined && path.isAbsolute(base) && statOf(base) !== undefined) return folders;
    for (let folder = dataFolder; folder !== path.dirname(folder); folder = path.dirname(folder)) folders.push(folder);
    return [...folders, root];
  }

  /** The first map that applies wins. */
  private mapped(file: string): string | undefined {
    if (this.settings.pathMaps.length === 0) return undefined;
    const normal = path.normalize(file);
    const map = this.settings.pathMaps.find(({ from }) => isWithin(from, normal));
    return map && path.join(map.to, normal.slice(map.from.length));
  }

  private realPath(file: string): string | undefined {
    // A ".." after a link goes to the target's parent, so the system sees the name first, untidied.
    return this.resolve(file) ?? (file.includes("..") ? this.resolve(path.resolve(file)) : undefined);
  }

  /** Sources share few folders, and resolving a whole path asks the system about every step. */
  private resolve(file: string): string | undefined {
    const folder = path.dirname(file);
    if (!this.realFolders.has(folder)) this.realFolders.set(folder, realPathOf(folder));
    const realFolder = this.realFolders.get(folder);
    if (realFolder === undefined) return undefined;
    const inFolder = realFolder.endsWith(path.sep)
      ? realFolder + path.basename(file)
      : join(realFolder, path.basename(file));
    const stats = statOf(inFolder, "link");
    return stats?.isFile() ? inFolder : stats && realPathOf(inFolder);
  }
}

function join(folder: string, name: string): string {
  return folder + path.sep + name;
}
