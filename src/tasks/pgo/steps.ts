// The steps that come before training elsewhere.

import { usageError } from "../../base/diagnostics.js";
import {
  COMPILER_NAMES,
  COMPILERS,
  type Compiler,
  flagsFor,
  MODES,
  type Mode,
  refusalOf,
} from "../../instrument/pgo/flags.js";
import { presented } from "../input-diagnostics.js";
import { checkChoice } from "../option-checks.js";
import { Builder, type Steps } from "./builder.js";
import type { PgoFlagsOptions, PgoInstrumentOptions, PgoStepResult } from "./options.js";
import { emptied, Store } from "./store.js";
import { isSampled, readersOf, type StoredProfile, storedProfileAt } from "./stored-profile.js";
import { describeBuild, unitsOf } from "./training.js";

export interface Plan {
  mode: Mode;
  stored: StoredProfile | undefined;
  /** Those that can do it. */
  compilers: Compiler[] | undefined;
}

export function planOf({ mode: given, compiler, use }: Pick<PgoInstrumentOptions, "mode" | "compiler" | "use">): Plan {
  checkChoice("--mode", given, MODES);
  checkChoice("--compiler", compiler, COMPILERS);
  const stored = use === undefined ? undefined : storedProfileAt(use);
  const mode = given ?? (stored && isSampled(stored.kind) ? "sample" : "instrument");
  const refusal = compiler && refusalOf(compiler, mode);
  if (refusal) throw usageError(refusal);
  if (!stored) return { mode, stored, compilers: undefined };
  if (isSampled(stored.kind) !== (mode === "sample"))
    throw usageError(
      `${use}: it has ${isSampled(stored.kind) ? "samples" : "counters"}, which --mode ${mode} cannot use. Leave --mode out.`,
    );
  const readers = stored.manifest ? [stored.manifest.compiler] : readersOf(stored.kind);
  if (compiler && !readers.includes(compiler))
    throw usageError(
      `${use}: it is a profile for ${COMPILER_NAMES[readers[0]]}, not for ${COMPILER_NAMES[compiler]}. Train that compiler's build.`,
    );
  return { mode, stored, compilers: compiler ? [compiler] : readers };
}

/** With a profile, `cs` is that mode's second round of instrumentation. */
export function profilingSteps(mode: Mode, { raw }: Store, stored: StoredProfile | undefined): Steps {
  return mode === "sample" ? {} : { generate: raw, use: stored?.path };
}

/** The flags to compile and link with: for profiling, or with `use` for the optimised build. */
export async function pgoFlags(options: PgoFlagsOptions): Promise<string[]> {
  if (!options.compiler)
    throw usageError(`name the compiler with --compiler, which takes one of ${COMPILERS.join(", ")}.`);
  const { mode, stored } = planOf(options);
  const steps = stored && mode !== "cs" ? { use: stored.path } : profilingSteps(mode, new Store(options.dir), stored);
  return flagsFor(options.compiler, { mode, ...steps });
}

/**
 * Builds for profiling, and leaves that build in place.
 *
 * @throws {ArcwiseError} if the build fails or compiles nothing.
 */
export async function pgoInstrument(options: PgoInstrumentOptions): Promise<PgoStepResult> {
  const { mode, stored, compilers } = planOf(options);
  if (stored && mode !== "cs") throw usageError("instrument takes --use only for the second round of --mode cs.");
  return Builder.lend(options, mode, async (builder) => {
    builder.compilers = compilers ?? builder.compilers;
    builder.commands.announce("Building for profiling");
    const build = await builder.build("the profiling build", profilingSteps(mode, builder.store, stored));
    const output = emptied(builder.store.raw);
    describeBuild(builder, build);
    return { output, files: unitsOf(build).length, diagnostics: await presented(builder.diagnostics, process.cwd()) };
  });
}
