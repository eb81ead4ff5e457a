import path from "node:path";
import { hasDrive } from "../base/paths.js";

export interface PathMap {
  /** A `*` stands for any part of one name, and `**` for several names. */
  from: string;
  to: string;
}

/** Gives where a path leads under the first map that applies, or undefined if none does. */
export function pathMapper(maps: PathMap[]): (file: string) => string | undefined {
  const tidy = (file: string): string => path.posix.normalize(file.replaceAll("\\", "/"));
  const patterns = maps.map(({ from }) => {
    const literal = tidy(from)
      .replace(/\/$/, "")
      .replace(/[$^.+?()[\]{}|]/g, "\\$&");
    // Windows does not tell cases apart.
    return new RegExp(
      `^${literal.replace(/\*+/g, (stars) => (stars.length > 1 ? ".*?" : "[^/]*"))}(?=/|$)`,
      hasDrive(from) ? "i" : "",
    );
  });
  return (file) => {
    if (maps.length === 0) return undefined;
    const normal = tidy(file);
    const index = patterns.findIndex((pattern) => pattern.test(normal));
    return index < 0 ? undefined : path.join(maps[index].to, normal.replace(patterns[index], ""));
  };
}
