import type { Dialect } from "./dialect.js";
import type { GcovFlags } from "./options.js";

/** Everything that shapes gcov's output, apart from the counts. */
export interface Presentation {
  flags: GcovFlags;
  dialect: Dialect;
  demangle: (name: string) => string;
}

export function displayName(name: string, { flags, demangle }: Presentation): string {
  return flags.demangledNames ? demangle(name) : name;
}
