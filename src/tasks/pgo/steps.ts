// The steps that come before training elsewhere.

import { usageError } from "../../base/diagnostics.js";
import { COMPILERS, flagsFor } from "../../instrument/pgo/flags.js";
import { presented } from "../input-diagnostics.js";
import { Builder } from "./builder.js";
import type { PgoFlagsOptions, PgoInstrumentOptions, PgoStepResult } from "./options.js";
import { planOf, profilingSteps } from "./plan.js";
import { emptied, Store } from "./store.js";
import { describeBuild, unitsOf } from "./training.js";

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
