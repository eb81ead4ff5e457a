import { usageError } from "../base/diagnostics.js";

/** The command line checks these itself, but a caller of the library may pass anything. */
export function checkChoice(flag: string, value: string | undefined, choices: readonly string[]): void {
  if (value !== undefined && !choices.includes(value))
    throw usageError(`${flag} takes one of ${choices.join(", ")}, not '${value}'.`);
}
