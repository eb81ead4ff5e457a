import type { Command } from "commander";
import { printable } from "../../base/text.js";
import type { TestsOptions } from "../../tasks/tests.js";
import { print } from "../print.js";
import {
  addMeasureOptions,
  type CommonFlags,
  type Finish,
  finishCommand,
  formatOption,
  printDiagnostics,
} from "./inputs.js";

interface Flags extends TestsOptions, CommonFlags {
  format: "text" | "json";
}

const EXAMPLES = `
Examples:
  arcwise tests --diff-base origin/main   the tests that run what you changed
  arcwise tests --minimal                 few tests with the coverage of all`;

export function defineTests(program: Command, finish: Finish): void {
  const command = program
    .command("tests")
    .summary("choose tests by what they cover")
    .description("Lists the tests that 'arcwise run --test' recorded, a name on each line.")
    .argument("[path...]", "folders to search, data files, snapshots and tracefiles (default: .)")
    .option("--diff-base <ref>", "list only those that ran code which has changed since this git revision")
    .option("--minimal", "list only a small set that has the coverage of them all")
    .addOption(formatOption());
  finishCommand(addMeasureOptions(command), EXAMPLES, finish, async ({ color, format, ...options }: Flags) => {
    const result = await (await import("../../tasks/tests.js")).tests(options);
    print(
      format === "json"
        ? `${JSON.stringify(result, undefined, 2)}\n`
        : result.tests.map(({ name }) => `${printable(name)}\n`).join(""),
    );
    return printDiagnostics(result.diagnostics, color);
  });
}
