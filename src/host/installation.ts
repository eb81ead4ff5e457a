import { createRequire } from "node:module";
import path from "node:path";

/** The path of the running bundle. The build defines it for each kind of bundle. */
declare const BUNDLE_FILE: string;

/** A bundle that was compiled from kept bytecode cannot say `import()` itself, and is handed this. */
declare const IMPORT_MODULE: (url: string) => Promise<unknown>;

/** The build makes this false in the library. */
declare const OWNS_PROCESS: boolean;

/** Only the command may set what holds for the whole process. */
export function ownsProcess(): boolean {
  return OWNS_PROCESS;
}

export function loadModule<Module>(name: string): Promise<Module> {
  return IMPORT_MODULE(
    load<typeof import("node:url")>("node:url").pathToFileURL(dependencyFile(name)).href,
  ) as Promise<Module>;
}

/** Loads a CommonJS dependency at the moment that it is needed, which keeps start-up short. */
export function load<Module>(name: string): Module {
  return createRequire(BUNDLE_FILE)(name) as Module;
}

export function dependencyFile(name: string): string {
  return createRequire(BUNDLE_FILE).resolve(name);
}

/** A file that the build puts beside the running bundle. */
export function bundledFile(name: string): string {
  return path.join(path.dirname(BUNDLE_FILE), name);
}
