import { TRAIT } from "./records.js";

/** Stands for a call's target, or a vtable, that was not instrumented. */
export const UNKNOWN_TARGET = "** External Symbol **";

/** The lines at the top that give a profile's traits, with the comment that llvm-profdata puts over each. */
export const DIRECTIVES: readonly { name: string; traits: number; comment: string }[] = [
  { name: "csir", traits: TRAIT.irLevel | TRAIT.contextSensitive, comment: "CSIR level Instrumentation Flag" },
  { name: "ir", traits: TRAIT.irLevel, comment: "IR level Instrumentation Flag" },
  { name: "entry_first", traits: TRAIT.entryFirst, comment: "Always instrument the function entry block" },
  { name: "instrument_loop_entries", traits: TRAIT.loopEntries, comment: "Always instrument the loop entry blocks" },
  { name: "single_byte_coverage", traits: TRAIT.singleByte, comment: "Instrument block coverage" },
];

export const TRACES_DIRECTIVE = "temporal_prof_traces";
