import type { Command } from "commander";
import { plural, printable } from "../../base/text.js";
import { isStandardOutput } from "../../host/output.js";
import type { MergeOptions } from "../../tasks/merge.js";
import { print } from "../print.js";
import { addInputOptions, type CommonFlags, type Finish, finishCommand, printDiagnostics } from "./inputs.js";

const EXAMPLES = `
Examples:
  arcwise merge build -o shard-1.arcwise        one machine's data
  arcwise merge shard-*.arcwise -o all.arcwise  all of the shards
  arcwise report all.arcwise --html coverage`;

export function defineMerge(program: Command, finish: Finish): void {
  const command = program
    .command("merge")
    .summary("store coverage data as a snapshot")
    .description("Writes all that the inputs hold as one snapshot, which any machine can merge again or report on.")
    .argument("[input...]", "folders to search, data files, snapshots and other tools' reports (default: .)")
    .option("-o, --output <file>", "the snapshot to write, such as coverage.arcwise; - is standard output");
  finishCommand(
    addInputOptions(command),
    EXAMPLES,
    finish,
    async ({ color, quiet, ...options }: MergeOptions & CommonFlags) => {
      const { files, diagnostics } = await (await import("../../tasks/merge.js")).merge(options);
      if (!quiet && !isStandardOutput(options.output))
        print(`Wrote ${plural(files, "source")} to ${printable(options.output)}.\n`);
      return printDiagnostics(diagnostics, color);
    },
  );
}
