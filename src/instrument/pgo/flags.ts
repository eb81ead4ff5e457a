// What each compiler is told in each step of a profile-guided build.

export const COMPILERS = ["gcc", "clang", "rustc"] as const;
export const MODES = ["instrument", "cs", "sample"] as const;

export type Compiler = (typeof COMPILERS)[number];
export type Mode = (typeof MODES)[number];

/** Paths are absolute. */
export interface Aim {
  mode: Mode;
  /** The folder that the program is to write its counts to. */
  generate?: string;
  /** The file, or for GCC's counts the folder, that the compiler is to read. */
  use?: string;
}

export const COMPILER_NAMES: Record<Compiler, string> = { gcc: "GCC", clang: "Clang", rustc: "rustc" };

/** Undefined if the compiler has the mode. */
export function refusalOf(compiler: Compiler, mode: Mode): string | undefined {
  if (mode === "instrument" || compiler === "clang" || (compiler === "gcc" && mode === "sample")) return undefined;
  return mode === "cs"
    ? `--mode cs is Clang's alone, and the compiler is ${COMPILER_NAMES[compiler]}. Use --mode instrument.`
    : "--mode sample needs GCC or Clang: stable rustc only instruments. Use --mode instrument.";
}

/** They go on the commands that compile and on those that link. */
export function flagsFor(compiler: Compiler, { mode, generate, use }: Aim, hasDebugInfo = false): string[] {
  if (compiler === "rustc")
    return [...(generate ? [`-Cprofile-generate=${generate}`] : []), ...(use ? [`-Cprofile-use=${use}`] : [])];
  const isGcc = compiler === "gcc";
  if (mode === "sample")
    return [
      ...(hasDebugInfo ? [] : [isGcc ? "-g" : "-gline-tables-only"]),
      ...(isGcc ? [] : ["-fdebug-info-for-profiling"]),
      ...(use ? [isGcc ? `-fauto-profile=${use}` : `-fprofile-sample-use=${use}`] : []),
    ];
  return [
    // Threads that race on counters leave flow that does not add up, which GCC otherwise takes for an error.
    ...(use ? [`-fprofile-use=${use}`, ...(isGcc ? ["-fprofile-correction"] : [])] : []),
    ...(generate ? [use ? `-fcs-profile-generate=${generate}` : `-fprofile-generate=${generate}`] : []),
  ];
}

/** A project's -Werror must not make an error of code that training did not reach. */
export function toleranceOf(compiler: Compiler): string[] {
  return {
    gcc: ["-Wno-missing-profile", "-Wno-error=coverage-mismatch"],
    clang: ["-Wno-profile-instr-unprofiled", "-Wno-error=profile-instr-out-of-date", "-Wno-error=backend-plugin"],
    rustc: [],
  }[compiler];
}
