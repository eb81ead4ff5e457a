import path from "node:path";
import type { Header } from "../c/preprocessor.js";
import { realPathOf, statOf } from "./files.js";
import { load } from "./installation.js";

export interface Toolchain {
  /** Its own macros, as directives. */
  definitions: string;
  folders: string[];
}

/** What a compiler says of itself, or undefined if it cannot be asked. `flags` choose the language and its standard. */
export function toolchainOf(compiler: string[], flags: string[]): Toolchain | undefined {
  const { spawnSync } = load<typeof import("node:child_process")>("node:child_process");
  const env = { ...process.env, LC_ALL: "C" };
  const { status, stdout, stderr } = spawnSync(compiler[0], [...compiler.slice(1), ...flags, "-dM", "-E", "-v", "-"], {
    input: "",
    encoding: "latin1",
    env,
  });
  if (status !== 0) return undefined;
  const listed = /search starts here:\n(.*?)End of search list/s.exec(stderr)?.[1] ?? "";
  return {
    definitions: stdout,
    folders: [...listed.matchAll(/^ (.+?)(?: \(framework directory\))?$/gm)].map(([, folder]) => folder),
  };
}

/** Finds headers as a compiler does. */
export class IncludePath {
  private readonly folders: string[];
  private readonly known = new Map<string, string | undefined>();

  constructor(
    private readonly own: string[],
    system: string[],
  ) {
    this.folders = [...own, ...system];
  }

  /** `name` has its quotes or angle brackets. */
  find(name: string, includer: Header, isNext: boolean): Header | undefined {
    const file = name.slice(1, -1);
    const beside = name[0] === '"' && !isNext ? this.fileAt(path.dirname(includer.path), file) : undefined;
    if (beside) return { path: beside, isSystem: includer.isSystem, place: includer.place };
    for (let place = isNext ? includer.place + 1 : 0; place < this.folders.length; place++) {
      const found = this.fileAt(this.folders[place], file);
      if (found) return { path: found, isSystem: place >= this.own.length, place };
    }
    return undefined;
  }

  private fileAt(folder: string, name: string): string | undefined {
    const key = `${folder}\0${name}`;
    if (!this.known.has(key)) {
      const file = path.resolve(folder, name);
      this.known.set(key, statOf(file)?.isFile() ? realPathOf(file) : undefined);
    }
    return this.known.get(key);
  }
}
