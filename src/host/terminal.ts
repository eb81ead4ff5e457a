import fs from "node:fs";
import { load } from "./installation.js";

export interface Terminal {
  /** Undefined if lines may be of any length. */
  columns: number | undefined;
  colour: boolean;
}

export function isTerminal(descriptor: 0 | 1 | 2): boolean {
  try {
    // Node's terminal code is slow to load, and a pipe or a file does not need it.
    return (
      fs.fstatSync(descriptor).isCharacterDevice() && load<typeof import("node:tty")>("node:tty").isatty(descriptor)
    );
  } catch {
    return false;
  }
}

/** `colour` is the user's explicit choice, which beats NO_COLOR and FORCE_COLOR. */
export function describeTerminal(descriptor: 1 | 2, colour?: boolean): Terminal {
  const { COLUMNS, FORCE_COLOR, NO_COLOR, TERM } = process.env;
  const interactive = isTerminal(descriptor);
  const measured = interactive ? (descriptor === 1 ? process.stdout : process.stderr).columns : undefined;
  const byDefault = FORCE_COLOR ? FORCE_COLOR !== "0" && FORCE_COLOR !== "false" : interactive && TERM !== "dumb";
  return {
    columns: measured || (Number(COLUMNS) > 0 ? Number(COLUMNS) : undefined),
    colour: colour ?? (!NO_COLOR && byDefault),
  };
}
