// A compiler says nothing when a profile fits, and little when it does not. So it is asked for a dump of what it read.

import type { Compiler, Mode } from "./flags.js";

/** What one compilation took from the profile. Which of the two it tells depends on the compiler and the mode. */
export interface Evidence {
  functions: string[];
  weight: number;
}

/** They make the compiler write to standard error. */
export function evidenceFlagsFor(compiler: Compiler, mode: Mode): string[] {
  if (compiler === "rustc") return ["-Cllvm-args=-pgo-view-raw-counts=text"];
  if (compiler === "gcc") return [`-fdump-ipa-${mode === "sample" ? "afdo-details-asmname" : "profile"}=stderr`];
  return mode === "sample"
    ? ["-mllvm", "-sample-profile-check-sample-coverage=101", "-Wbackend-plugin", "-fno-color-diagnostics"]
    : ["-mllvm", "-pgo-view-raw-counts=text"];
}

/** `hotNames` are the profile's functions that matter most. */
export function evidenceIn(dump: Buffer, compiler: Compiler, mode: Mode, hotNames: () => string[]): Evidence {
  const after = (mark: string): string[] => {
    const rests: string[] = [];
    for (let at = dump.indexOf(mark); at >= 0; at = dump.indexOf(mark, at + 1))
      rests.push(dump.toString("utf8", at + mark.length, Math.max(dump.indexOf("\n", at), at)));
    return rests;
  };
  const sumOf = (lines: string[], pattern: RegExp): number =>
    lines.reduce((sum, line) => sum + Number(pattern.exec(line)?.[1] ?? 0), 0);
  if (compiler === "gcc" && mode === "sample") return { functions: annotatedFunctionsIn(dump), weight: 0 };
  if (compiler === "gcc") return { functions: [], weight: sumOf(after("Read edge from "), /count:(\d+)/) };
  if (mode === "sample")
    return { functions: [], weight: sumOf(after("warning: "), /(\d+) of \d+ available profile sam/) };
  const functions = new Set(after("pgo-view-raw-counts: "));
  // rustc's threads write at once, so lines are mixed. A name is still written in one piece.
  if (compiler === "rustc")
    for (const name of hotNames()) if (!functions.has(name) && dump.includes(name)) functions.add(name);
  return { functions: [...functions], weight: 0 };
}

/** A count that GCC has only guessed is a `local count`. */
function annotatedFunctionsIn(dump: Buffer): string[] {
  const functions: string[] = [];
  for (let start = dump.indexOf("\n{\n"); start >= 0; start = dump.indexOf("\n{\n", start + 1)) {
    const heading = dump.toString("utf8", dump.lastIndexOf("\n", start - 1) + 1, start);
    const body = dump.toString("latin1", start, dump.indexOf("\n}\n", start));
    // A type in the heading may look like a name too, but is in no profile.
    if (/\[count: [1-9]/.test(body)) functions.push(...(heading.match(/[\w.$]+(?= \()/g) ?? []));
  }
  return functions;
}
