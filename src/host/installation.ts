import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

/** Loads a CommonJS dependency at the moment that it is needed, which keeps start-up short. */
export function load<Module>(name: string): Module {
  return createRequire(import.meta.url)(name) as Module;
}

export function dependencyFile(name: string): string {
  return createRequire(import.meta.url).resolve(name);
}

/** A file that the build puts beside the running bundle. */
export function bundledFile(name: string): string {
  return fileURLToPath(new URL(name, import.meta.url));
}
