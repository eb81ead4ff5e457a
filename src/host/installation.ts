import { createRequire } from "node:module";
import path from "node:path";

/** The path of the running bundle. The build defines it for each kind of bundle. */
declare const BUNDLE_FILE: string;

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
