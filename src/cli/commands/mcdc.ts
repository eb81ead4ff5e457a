import type { Command } from "commander";
import { plural, printable } from "../../base/text.js";
import type { McdcCheckOptions, McdcCheckResult, McdcFinding } from "../../tasks/mcdc-check.js";
import { DONE, GATE_NOT_MET } from "../exit-codes.js";
import { print } from "../print.js";
import { append, type Finish, formatOption, printDiagnostics } from "./inputs.js";

const EXAMPLES = `
Examples:
  arcwise mcdc check src -Iinclude -DNDEBUG         a folder, with its flags
  arcwise mcdc check build/compile_commands.json    as the build compiles it
  arcwise mcdc check brake.c --dot diagrams         with the diagrams before and after`;

export function defineMcdc(program: Command, finish: Finish): void {
  program
    .command("mcdc")
    .summary("find decisions where branch coverage does not imply MC/DC")
    .command("check")
    .description(
      "Finds the decisions whose diagrams are not tree-like, and a tree-like order for each. Exits with 3 if there are any.",
    )
    .argument("<source...>", "files of C or C++, folders, or compile_commands.json")
    .option("-I, --include-dir <dir>", "look for headers here; repeatable", append)
    .option("-D, --define <name[=value]>", "define a macro; repeatable", append)
    .option("-U, --undefine <name>", "undefine a macro; repeatable", append)
    .option("--compiler <command>", "take the system's macros and headers from this one (default: cc)")
    .option("--dot <dir>", "write each finding's diagrams there, for Graphviz")
    .addOption(formatOption())
    .option("--strict", "exit with 1 if any code could not be checked")
    .helpOption("-h, --help", "show this help")
    .addHelpText("after", EXAMPLES)
    .action(async (sources: string[], { format, ...options }: McdcCheckOptions & { format: string }) => {
      const result = await (await import("../../tasks/mcdc-check.js")).mcdcCheck({ ...options, sources });
      const exitCode = printDiagnostics(result.diagnostics, undefined);
      if (format === "json") print(`${JSON.stringify(result, undefined, 2)}\n`);
      else print([...result.findings.map(lineOf), summaryOf(result)].map((line) => `${printable(line)}\n`).join(""));
      finish(exitCode || (result.findings.length > 0 ? GATE_NOT_MET : DONE));
    });
}

function lineOf({ path, line, column, decision, reordered, risks }: McdcFinding): string {
  const advice = reordered === undefined ? "There is no tree-like order." : `A tree-like order is '${reordered}'.`;
  return `${path}:${line}:${column}: '${decision}' is not tree-like. ${advice}${risks.length > 0 ? ` Reordering is unsafe: ${risks.join("; ")}.` : ""}`;
}

function summaryOf({ findings, files, decisions }: McdcCheckResult): string {
  const checked = `Checked ${plural(decisions, "decision")} in ${plural(files, "file")}`;
  if (findings.length === 0) return `${checked}: branch coverage implies MC/DC for all.`;
  const stuck = findings.filter(({ reordered }) => reordered === undefined).length;
  const risky = findings.filter(({ risks }) => risks.length > 0).length;
  const parts = `${findings.length - stuck - risky} can be reordered, ${risky} only with care, and ${stuck} not at all`;
  return `${checked}: for ${findings.length}, branch coverage does not imply MC/DC. Of those, ${parts}.`;
}
