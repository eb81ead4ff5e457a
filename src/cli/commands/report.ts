import { type Command, Option } from "commander";
import { isStandardOutput } from "../../host/output.js";
import { describeTerminal, isTerminal } from "../../host/terminal.js";
import { renderTable } from "../../report/table.js";
import type { RowOrder } from "../../report/table-rows.js";
import { renderComparisons, renderFailedGates } from "../../report/verdicts.js";
import { report } from "../../tasks/report.js";
import { outputsOf, type ReportOptions } from "../../tasks/report-options.js";
import { DONE, GATE_NOT_MET } from "../exit-codes.js";
import { print, printError } from "../print.js";
import {
  addMeasureOptions,
  append,
  type CommonFlags,
  type Finish,
  finishCommand,
  positiveInteger,
  printDiagnostics,
} from "./inputs.js";

interface Flags extends ReportOptions, CommonFlags {
  sort: RowOrder;
  depth?: number;
}

const EXAMPLES = `
Examples:
  arcwise report                              everything under this folder
  arcwise report build --html coverage        one build folder, and a report to browse
  arcwise report --exclude test --sort worst  where most lines are missed
  arcwise report --diff-base origin/main --fail-under patch=90 --markdown summary.md`;

export function defineReport(program: Command, finish: Finish): void {
  const command = program
    .command("report")
    .summary("find coverage data, merge it, and report on it")
    .description("Finds all coverage data under the paths, merges it, prints a table and writes the outputs asked for.")
    .argument("[path...]", "folders to search, data files, snapshots and other tools' reports (default: .)")
    .optionsGroup("Outputs (- is standard output, and replaces the table):")
    .option("--html <dir>", "write the HTML report; a name that ends in .html gives one file", append)
    .option("--lcov <file>", "write an lcov tracefile", append)
    .option("--json <file>", "write totals and diagnostics as JSON", append)
    .option("--cobertura <file>", "write Cobertura's XML", append)
    .option("--sonar <file>", "write SonarQube's generic XML", append)
    .option("--markdown <file>", "write a summary for a pull request or a job", append)
    .option("--csv <file>", "write a row for each source", append)
    .option("--badge <file>", "write an SVG badge", append)
    .option("--github-annotations <file>", "write workflow commands that mark missed changed lines", append)
    .option("--title <text>", "the heading of the HTML and the Markdown")
    .optionsGroup("Gates and comparisons (a gate that is not met exits with 3):")
    .option("--fail-under <metric=percent>", "a gate for the total, such as lines=80 or patch=90; repeatable", append)
    .option("--fail-under-file <metric=percent>", "a gate for every source; repeatable", append)
    .option("--diff-base <ref>", "also measure the lines changed since this git revision")
    .option("--baseline <snapshot>", "also show gains and losses against this earlier run");
  addMeasureOptions(command)
    .optionsGroup("The table:")
    .addOption(
      new Option("--sort <order>", "'worst' puts the most missed lines first")
        .choices(["name", "worst"])
        .default("name"),
    )
    .option("--depth <levels>", "show only this many levels of folders and files", positiveInteger);
  finishCommand(command, EXAMPLES, finish, run);
}

async function run({ sort, depth, color, quiet, ...options }: Flags): Promise<number> {
  const result = await report(options);
  if (!quiet && !outputsOf(options).some(({ target }) => isStandardOutput(target))) {
    const terminal = describeTerminal(1, color);
    print(renderTable(result, { order: sort, depth, ...terminal }) + renderComparisons(result, terminal.colour));
    if (result.totals.lines.covered === 0 && isTerminal(2)) printError("No line ran. arcwise doctor says why.\n");
  }
  const exitCode = printDiagnostics(result.diagnostics, color);
  if (!result.gates?.some(({ passed }) => !passed)) return exitCode;
  printError(renderFailedGates(result, describeTerminal(2, color).colour));
  return exitCode === DONE ? GATE_NOT_MET : exitCode;
}
