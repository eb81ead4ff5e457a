// What the commands that read coverage have in common.

import { type Command, InvalidArgumentError, Option } from "commander";
import { BRANCH_SELECTIONS } from "../../analysis/branch-selection.js";
import type { Diagnostic } from "../../base/diagnostics.js";
import { describeTerminal } from "../../host/terminal.js";
import { VARIANTS } from "../../model/decisions.js";
import { renderDiagnostics } from "../../report/diagnostics-text.js";
import type { InputOptions } from "../../tasks/input-options.js";
import { CONFIG_NAME, withConfig } from "../config.js";
import { DONE, FAILED } from "../exit-codes.js";
import { printError } from "../print.js";
import { Progress } from "../progress.js";

export type Finish = (exitCode: number) => void;

export interface CommonFlags extends InputOptions {
  color?: boolean;
  quiet?: boolean;
}

export function addInputOptions(command: Command): Command {
  return command
    .optionsGroup("Finding sources:")
    .option("--root <dir>", "where sources are, and what shown paths are relative to (default: .)")
    .option("--map-path <from=to>", "sources compiled under FROM are now under TO; repeatable", append)
    .optionsGroup("What counts (each that takes a value is repeatable):")
    .option("--include <glob>", "count only these sources", append)
    .option("--exclude <glob>", "leave these sources out", append)
    .option("--all-files", "count system and toolchain headers too")
    .option("--exclude-lines <regex>", "leave out the lines that match", append)
    .option("--exclude-branches <regex>", "leave out the branches on the lines that match", append)
    .option("--exclude-functions <regex>", "leave out the functions whose names match", append)
    .option("--suppressions <file>", "leave out what this JSON file lists, with its reasons", append)
    .option("--no-markers", "ignore LCOV_EXCL_LINE and the like in the sources");
}

/** For the commands that judge coverage. */
export function addMeasureOptions(command: Command): Command {
  return addInputOptions(command)
    .addOption(
      new Option("--branches <which>", "'source' leaves out the exception and clean-up branches that no one wrote")
        .choices(BRANCH_SELECTIONS)
        .default("source"),
    )
    .addOption(new Option("--mcdc <variant>", "judge MC/DC this way, wherever the data allows").choices(VARIANTS));
}

export function formatOption(): Option {
  return new Option("--format <format>", "how to print the list").choices(["text", "json"]).default("text");
}

/** Adds the last options and the action. `work` gets the flags, with the configuration file's and the paths. */
export function finishCommand<Flags extends CommonFlags>(
  command: Command,
  examples: string,
  finish: Finish,
  work: (flags: Flags) => Promise<number>,
): void {
  command
    .optionsGroup("Running:")
    .option("--config <file>", `take options from this file (default: the nearest ${CONFIG_NAME})`)
    .option("--no-config", "take no options from a file")
    .option("--strict", "exit with 1 if any data was lost")
    .option(
      "-j, --jobs <threads>",
      "use this many threads, unless the job is small (default: as many as help)",
      positiveInteger,
    );
  addClosingOptions(command, "print no table, summary or progress; warnings still appear", examples).action(
    async (paths: string[]) => {
      const flags = withConfig(command, paths) as Flags;
      const progress = flags.quiet ? undefined : new Progress("Reading");
      try {
        finish(await work({ ...flags, onProgress: (fraction) => progress?.update(fraction) }));
      } finally {
        progress?.stop();
      }
    },
  );
}

export function addClosingOptions(command: Command, quiet: string, examples: string): Command {
  return command
    .option("-q, --quiet", quiet)
    .option("--color", "use colour even if the output is not a terminal")
    .option("--no-color", "use no colour")
    .helpOption("-h, --help", "show this help")
    .addHelpText("after", examples);
}

/** Returns the exit code that they call for. */
export function printDiagnostics(diagnostics: Diagnostic[], colour: boolean | undefined): number {
  if (diagnostics.length > 0) printError(renderDiagnostics(diagnostics, describeTerminal(2, colour).colour));
  return diagnostics.some(({ severity }) => severity === "error") ? FAILED : DONE;
}

export function append(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError("It must be a whole number, 1 or more.");
  return Number(text);
}
