import type { Command } from "commander";
import { printable } from "../../base/text.js";
import { writeOutput } from "../../host/output.js";
import { METRICS } from "../../model/metrics.js";
import type { MissingOptions } from "../../tasks/missing.js";
import {
  addMeasureOptions,
  type CommonFlags,
  type Finish,
  finishCommand,
  formatOption,
  printDiagnostics,
} from "./inputs.js";

interface Flags extends MissingOptions, CommonFlags {
  format: "text" | "json";
}

const EXAMPLES = `
Examples:
  arcwise missing --include src/parse.c      what one source lacks
  arcwise missing --diff-base origin/main    what your changes lack
  vim -q <(arcwise missing --ranges)         step through it in an editor`;

export function defineMissing(program: Command, finish: Finish): void {
  const command = program
    .command("missing")
    .summary("list what is not covered, for editors")
    .description("Lists what is not covered as file:line:column: message.")
    .argument("[path...]", "folders to search, data files, snapshots and other tools' reports (default: .)")
    .option("--metrics <list>", `list only these, of ${METRICS.join(",")}`, (list, earlier: string[] = []) => [
      ...earlier,
      ...list.split(","),
    ])
    .option("--ranges", "list each run of missed lines once")
    .option("--diff-base <ref>", "look only at the lines changed since this git revision")
    .addOption(formatOption());
  finishCommand(addMeasureOptions(command), EXAMPLES, finish, async ({ color, format, ...options }: Flags) => {
    const result = await (await import("../../tasks/missing.js")).missing(options);
    writeOutput("-", (out) => {
      if (format === "json") out.text(`${JSON.stringify(result, undefined, 2)}\n`);
      else
        for (const { path, line, column, message, notes = [] } of result.gaps)
          for (const words of [message, ...notes.map((note) => `note: ${note}`)])
            out.text(`${printable(`${path}:${line}:${column}: ${words}`)}\n`);
    });
    return printDiagnostics(result.diagnostics, color);
  });
}
