import { printable } from "../base/text.js";
import type { Finding } from "./finding.js";
import { painter } from "./style.js";

const FILES_SHOWN = 5;

export function renderFindings(findings: Finding[], summary: string | undefined, colour: boolean): string {
  const paint = painter(colour);
  const blocks = findings.map(({ id, severity, files, message, fix }) => [
    `${paint(severity === "problem" ? "red" : "yellow", `${severity}:`)} ${printable(message)} ${paint("dim", `[${id}]`)}`,
    ...files.slice(0, FILES_SHOWN).map((file) => `    ${printable(file)}`),
    ...(files.length > FILES_SHOWN ? [`    and ${files.length - FILES_SHOWN} more`] : []),
    `  ${paint("bold", "fix:")} ${printable(fix)}`,
  ]);
  return [...blocks, ...(summary ? [[summary]] : [])].map((lines) => `${lines.join("\n")}\n`).join("\n");
}
