import type { Command } from "commander";
import type { ByteWriter } from "../../base/byte-writer.js";
import { printable } from "../../base/text.js";
import { writeOutput } from "../../host/output.js";
import { METRICS } from "../../model/metrics.js";
import type { Gap } from "../../report/gap.js";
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

const COLON = 0x3a;

const EXAMPLES = `
Examples:
  arcwise missing --include src/parse.c      what one source lacks
  arcwise missing --diff-base origin/main    what your changes lack
  vim -q <(arcwise missing --ranges)         step through it in an editor`;

/** A large project has millions, which mostly repeat the path and the message before them. */
function writeGaps(out: ByteWriter, gaps: Gap[]): void {
  const [pathOf, messageOf] = [remembering((path) => `${path}:`), remembering((message) => ` ${message}`)];
  const write = ({ path, line, column }: Gap, words: string): void => {
    out.bytes(pathOf(path));
    out.integer(line, COLON);
    out.integer(column, COLON);
    out.bytes(messageOf(words));
    out.ascii("\n");
  };
  for (const gap of gaps) {
    write(gap, gap.message);
    for (const note of gap.notes ?? []) write(gap, `note: ${note}`);
  }
}

function remembering(framed: (text: string) => string): (text: string) => Buffer {
  let last: { text: string; bytes: Buffer } | undefined;
  return (text) => {
    if (last?.text !== text) last = { text, bytes: Buffer.from(printable(framed(text))) };
    return last.bytes;
  };
}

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
      else writeGaps(out, result.gaps);
    });
    return printDiagnostics(result.diagnostics, color);
  });
}
