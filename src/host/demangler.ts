import fs from "node:fs";
import { dependencyFile, loadModule } from "./installation.js";

export type Demangle = (name: string) => string;

interface Bindings {
  __wbg_set_wasm(exports: object): void;
  demangle_any(name: string): string;
}

/** The part of WebAssembly that is used here; Node's types leave it out. */
declare const WebAssembly: {
  instantiate(bytes: Uint8Array, imports: object): Promise<{ instance: { exports: { __wbindgen_start(): void } } }>;
};

let loading: Promise<Demangle> | undefined;

export function isMangled(name: string): boolean {
  return name.startsWith("_Z") || name.startsWith("_R");
}

/** Demangles C++ and Rust names, and returns any other name as it is. */
export function loadDemangler(): Promise<Demangle> {
  loading ??= instantiate();
  return loading;
}

// The package's own entry imports its .wasm file, which only a bundler can do.
async function instantiate(): Promise<Demangle> {
  const bindings = await loadModule<Bindings>("gecko-profiler-demangle/index_bg.js");
  const code = fs.readFileSync(dependencyFile("gecko-profiler-demangle/index_bg.wasm"));
  const { instance } = await WebAssembly.instantiate(code, { "./index_bg.js": bindings });
  bindings.__wbg_set_wasm(instance.exports);
  instance.exports.__wbindgen_start();
  const known = new Map<string, string>();
  return (name) => {
    if (!isMangled(name)) return name;
    let demangled = known.get(name);
    if (demangled === undefined) {
      demangled = bindings.demangle_any(name);
      known.set(name, demangled);
    }
    return demangled;
  };
}
