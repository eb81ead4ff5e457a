import type { FormatError } from "../base/cursor.js";
import { type Diagnostic, warning } from "../base/diagnostics.js";
import { plural } from "../base/text.js";

const NAMED_FUNCTIONS = 3;

export function unsupportedVersion(file: string, error: FormatError, lost: Diagnostic["lost"]): Diagnostic {
  return warning(
    "unsupported-version",
    file,
    `It was not read: ${error.message}. Upgrade Arcwise, or use a compiler that it knows.`,
    lost,
  );
}

/** The names are left mangled, in quotes. `report` demangles them, if there are any. */
export function listFunctions(functions: string[]): string {
  const names = functions.slice(0, NAMED_FUNCTIONS).map((name) => `'${name}'`);
  const others = functions.length - names.length;
  return names.join(", ") + (others > 0 ? ` and ${plural(others, "more function")}` : "");
}
