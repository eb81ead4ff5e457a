// The commands that one C source goes through.
//
// Warnings come from a run on the source as it was written, beside the run that makes the object. Probes hide
// some warnings and cause others, and so does preprocessing. That run also writes the dependency file.

import path from "node:path";
import type { Target } from "../c/target.js";
import { type CompilerCommand, lastOption, wordsOf } from "../instrument/compiler-command.js";

/** Programs test for it before they call `arcwise_dump`. */
const OWN_MACRO = "-D__ARCWISE__=1";
const BRACKET_DEPTH = 4096;

export class Steps {
  private readonly source: string[];

  /** `output` is the object or the assembly that is to be made of the source. */
  constructor(
    private readonly command: CompilerCommand,
    source: string,
    private readonly output: string,
    private readonly scratch: string,
  ) {
    this.source = source.endsWith(".c") && !command.isCppDriver ? [source] : ["-x", "c", source];
  }

  preprocess(listsMacros: boolean, source: string[] = this.source): string[] {
    const { command } = this;
    return [
      ...command.program,
      OWN_MACRO,
      ...wordsOf(command, "general", "preprocessor"),
      "-E",
      ...(listsMacros ? ["-dD"] : []),
      ...source,
    ];
  }

  /** Compiles the source with no probes, as the user would have. */
  plain(): string[] {
    const { command } = this;
    const flags = wordsOf(command, "general", "preprocessor", "warning", "chatter", "dependencies");
    return [...command.program, OWN_MACRO, ...flags, ...this.ending(this.source)];
  }

  /** The same, without a word of warning. */
  plainAndQuiet({ isGnu }: Target): string[] {
    const { command } = this;
    return [
      ...command.program,
      OWN_MACRO,
      ...wordsOf(command, "general", "preprocessor"),
      ...(isGnu ? ["-w"] : []),
      ...this.ending(this.source),
    ];
  }

  /** For GCC and Clang. Many of GCC's warnings come from its optimiser, so if any are asked for it has to run. */
  check({ family }: Target, hasOwnPragmas: boolean): string[] {
    const { command } = this;
    const flags = wordsOf(command, "general", "preprocessor", "warning", "chatter", "dependencies");
    const wantsAll =
      family === "gcc" &&
      lastOption(command, /^(-W(?!no-|[alp],)|-fanalyzer|-fopt-info)/) !== undefined &&
      !flags.includes("-w");
    const depth = wantsAll ? ["-S", "-g0", "-o", path.join(this.scratch, "checked.s")] : ["-fsyntax-only"];
    const quiet = [
      ...(hasOwnPragmas ? ["-Wno-unknown-pragmas"] : []),
      ...(family === "clang" ? ["-Qunused-arguments"] : []),
    ];
    return [
      ...command.program,
      OWN_MACRO,
      ...flags,
      ...this.dependencyNames(family === "clang"),
      ...quiet,
      ...depth,
      ...this.source,
    ];
  }

  compile({ family, isGnu }: Target, instrumented: string): string[] {
    const { command } = this;
    // Clang would expand its own macros again, and probes nest more deeply than people do.
    const own = family === "clang" ? ["-undef", "-Qunused-arguments", `-fbracket-depth=${BRACKET_DEPTH}`] : [];
    return [
      ...command.program,
      ...wordsOf(command, "general"),
      ...(isGnu ? ["-w"] : []),
      ...own,
      ...this.ending([...(isGnu ? ["-x", "cpp-output"] : []), instrumented]),
    ];
  }

  private ending(input: string[]): string[] {
    return [this.command.mode === "-S" ? "-S" : "-c", ...input, "-o", this.output];
  }

  /** The compiler would take them from `-o`, which the check does not have. */
  private dependencyNames(namesEveryTarget: boolean): string[] {
    const { command } = this;
    const has = (pattern: RegExp): boolean => lastOption(command, pattern) !== undefined;
    const isAsked = has(/^-MM?D$/);
    const goal = command.output ?? `${path.parse(this.source.at(-1) ?? "").name}.o`;
    return [
      ...(isAsked && !has(/^-MF/) ? ["-MF", `${goal.replace(/\.[^./\\]*$/, "")}.d`] : []),
      ...((isAsked || (namesEveryTarget && has(/^-Wp,-MM?D/))) && !has(/^-M[TQ]/) ? ["-MQ", goal] : []),
    ];
  }
}
