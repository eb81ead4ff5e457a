import { usageError } from "../../base/diagnostics.js";
import { COMPILER_NAMES, COMPILERS, type Compiler, MODES, type Mode, refusalOf } from "../../instrument/pgo/flags.js";
import { checkChoice } from "../option-checks.js";
import type { Steps } from "./builder.js";
import type { PgoInstrumentOptions } from "./options.js";
import type { Store } from "./store.js";
import { isSampled, readersOf, type StoredProfile, storedProfileAt } from "./stored-profile.js";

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
