import type { Command } from "commander";
import { plural } from "../../base/text.js";
import { describeTerminal } from "../../host/terminal.js";
import { renderFindings } from "../../report/findings-text.js";
import type { DoctorResult } from "../../tasks/doctor.js";
import { DONE, GATE_NOT_MET } from "../exit-codes.js";
import { print } from "../print.js";
import {
  addInputOptions,
  type CommonFlags,
  type Finish,
  finishCommand,
  formatOption,
  printDiagnostics,
} from "./inputs.js";

interface Flags extends CommonFlags {
  format: "text" | "json";
}

const EXAMPLES = `
Examples:
  arcwise doctor               why does report find nothing here?
  arcwise doctor build/app     what became of this program's counts?
  arcwise doctor app.profdata app   does this profile still fit?`;

export function defineDoctor(program: Command, finish: Finish): void {
  const command = program
    .command("doctor")
    .summary("explain why coverage is absent or 0%")
    .description("Explains why data is absent, stale or unmatched, and gives the command that fixes it.")
    .argument("[path...]", "what you gave to report, or a program (default: .)")
    .addOption(formatOption());
  finishCommand(addInputOptions(command), EXAMPLES, finish, async ({ color, format, ...options }: Flags) => {
    const result = await (await import("../../tasks/doctor.js")).doctor(options);
    const exitCode = printDiagnostics(result.diagnostics, color);
    const problems = result.findings.filter(({ severity }) => severity === "problem").length;
    const summary = options.quiet ? undefined : summaryOf(result, problems);
    if (format === "json") print(`${JSON.stringify(result, undefined, 2)}\n`);
    else print(renderFindings(result.findings, summary, describeTerminal(1, color).colour));
    return exitCode || (problems > 0 || result.diagnostics.some(({ lost }) => lost) ? GATE_NOT_MET : DONE);
  });
}

function summaryOf({ totals: { lines }, diagnostics, profiles }: DoctorResult, problems: number): string {
  const counts = [problems > 0 ? plural(problems, "problem") : "No problem"];
  if (diagnostics.length > 0) counts.push(plural(diagnostics.length, "warning"));
  if (profiles)
    return `${counts.join(" and ")} in ${plural(profiles, "profile")} for a compiler. For coverage, build with --coverage or -fcoverage-mapping.`;
  const state =
    lines.total > 0 ? `${lines.covered} of ${plural(lines.total, "line")} ran` : "there is nothing to report";
  return `${counts.join(" and ")}: ${state}.`;
}
