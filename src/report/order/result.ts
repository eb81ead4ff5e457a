import type { Diagnostic } from "../../base/diagnostics.js";

export const LINKERS = ["lld", "gold", "bfd"] as const;

export type Linker = (typeof LINKERS)[number];

/** The room that the functions which ran take. */
export interface CodeExtent {
  /** How many pages of 4 KiB they touch. */
  pages: number;
  /** The bytes from the start of the first to the end of the last. */
  span: number;
}

export interface OrderResult {
  linker: Linker;
  /** What to add to the command that links. */
  linkFlags: string[];
  /** How many functions the program has, how many of them ran, and the bytes of those. */
  functions: number;
  ran: number;
  bytes: number;
  /** The share of the profile that lies in them, from 0 to 1. */
  matched: number;
  /** Where the weights of the calls come from. `binary` is the program's own calls, weighed by the profile. */
  calls: "counted" | "stacks" | "binary";
  before: CodeExtent;
  /** What to expect if each function has a section of its own. */
  after: CodeExtent;
  diagnostics: Diagnostic[];
}
