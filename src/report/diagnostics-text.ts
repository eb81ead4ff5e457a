import type { Diagnostic } from "../base/diagnostics.js";
import { plural, printable } from "../base/text.js";
import { painter } from "./style.js";

/** One cause often strikes every file of a build; the first few show it. */
const SHOWN_PER_ID = 10;

/** The diagnostics, which are ordered by id, and then the total of what they cost. */
export function renderDiagnostics(diagnostics: Diagnostic[], colour: boolean): string {
  const paint = painter(colour);
  const lines: string[] = [];
  for (const id of new Set(diagnostics.map((entry) => entry.id))) {
    const alike = diagnostics.filter((entry) => entry.id === id);
    const label = paint(alike[0].severity === "error" ? "red" : "yellow", `${alike[0].severity}:`);
    for (const { file, line, message } of alike.slice(0, SHOWN_PER_ID)) {
      const place =
        file === undefined ? "" : `${paint("bold", printable(line === undefined ? file : `${file}:${line}`))}: `;
      lines.push(`${label} ${place}${printable(message)} ${paint("dim", `[${id}]`)}`);
    }
    if (alike.length > SHOWN_PER_ID)
      lines.push(
        `${label} ${alike.length - SHOWN_PER_ID} more like these; --json lists them all. ${paint("dim", `[${id}]`)}`,
      );
  }
  const losses = [loss(diagnostics, "counts", "counts from"), loss(diagnostics, "code", "code from")].filter(Boolean);
  if (losses.length > 0) lines.push(paint("bold", `Data was lost: the report lacks ${losses.join(" and ")}.`));
  return lines.map((line) => `${line}\n`).join("");
}

function loss(diagnostics: Diagnostic[], kind: Diagnostic["lost"], what: string): string {
  const files = new Set(diagnostics.filter(({ lost }) => lost === kind).map(({ file }) => file));
  return files.size === 0 ? "" : `${what} ${plural(files.size, "file")}`;
}
