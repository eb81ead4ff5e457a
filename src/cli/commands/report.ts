import { type Command, InvalidArgumentError, Option } from "commander";
import { BRANCH_SELECTIONS } from "../../analysis/branch-selection.js";
import { isStandardOutput } from "../../host/output.js";
import { describeTerminal } from "../../host/terminal.js";
import { renderDiagnostics } from "../../report/diagnostics-text.js";
import { renderTable } from "../../report/table.js";
import type { RowOrder } from "../../report/table-rows.js";
import { report } from "../../tasks/report.js";
import type { ReportOptions } from "../../tasks/report-options.js";
import { outputsOf } from "../../tasks/report-settings.js";
import { DONE, FAILED } from "../exit-codes.js";
import { print, printError } from "../print.js";
import { Progress } from "../progress.js";

interface Flags extends ReportOptions {
  sort: RowOrder;
  depth?: number;
  color?: boolean;
  quiet?: boolean;
}

const EXAMPLES = `
Examples:
  arcwise report                              everything under this folder
  arcwise report build --lcov coverage.info   one build folder, and a tracefile
  arcwise report --exclude test --sort worst  where most lines are missed`;

export function defineReport(program: Command, finish: (exitCode: number) => void): void {
  program
    .command("report")
    .summary("find coverage data, merge it, and report on it")
    .description("Finds all coverage data under the paths, merges it, prints a table and writes the outputs asked for.")
    .argument("[path...]", "folders to search, and data files (default: .)")
    .optionsGroup("Outputs (- is standard output, and replaces the table):")
    .option("--lcov <file>", "write an lcov tracefile", append)
    .option("--json <file>", "write totals and diagnostics as JSON", append)
    .optionsGroup("What counts:")
    .option("--include <glob>", "count only these sources; repeatable", append)
    .option("--exclude <glob>", "leave these sources out; repeatable", append)
    .option("--all-files", "count system and toolchain headers too")
    .addOption(
      new Option("--branches <which>", "'source' leaves out exception and clean-up branches")
        .choices(BRANCH_SELECTIONS)
        .default("source"),
    )
    .optionsGroup("Finding sources:")
    .option("--root <dir>", "where sources are, and what shown paths are relative to (default: .)")
    .option("--map-path <from=to>", "sources compiled under FROM are now under TO; repeatable", append)
    .optionsGroup("The table:")
    .addOption(
      new Option("--sort <order>", "'worst' puts the most missed lines first")
        .choices(["name", "worst"])
        .default("name"),
    )
    .option("--depth <levels>", "show only this many levels of folders and files", positiveInteger)
    .option("--color", "use colour even if the output is not a terminal")
    .option("--no-color", "use no colour")
    .option("-q, --quiet", "print no table and no progress; warnings still appear")
    .optionsGroup("Running:")
    .option("--strict", "exit with 1 if any data was lost")
    .option(
      "-j, --jobs <threads>",
      "use this many threads, unless the job is small (default: as many as help)",
      positiveInteger,
    )
    .helpOption("-h, --help", "show this help")
    .addHelpText("after", EXAMPLES)
    .action(async (paths: string[], flags: Flags) => finish(await run(paths, flags)));
}

async function run(paths: string[], { sort, depth, color, quiet, ...options }: Flags): Promise<number> {
  const progress = quiet ? undefined : new Progress("Reading");
  const result = await report({ ...options, paths, onProgress: (fraction) => progress?.update(fraction) }).finally(() =>
    progress?.stop(),
  );
  if (!quiet && !outputsOf(options).some(isStandardOutput)) {
    print(renderTable(result, { order: sort, depth, ...describeTerminal(1, color) }));
  }
  if (result.diagnostics.length > 0)
    printError(renderDiagnostics(result.diagnostics, describeTerminal(2, color).colour));
  return result.diagnostics.some(({ severity }) => severity === "error") ? FAILED : DONE;
}

function append(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function positiveInteger(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError("It must be a whole number, 1 or more.");
  return Number(text);
}
