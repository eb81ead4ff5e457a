import { type Command, Option } from "commander";
import { usageError } from "../../base/diagnostics.js";
import { plural } from "../../base/text.js";
import { isStandardOutput } from "../../host/output.js";
import { describeTerminal } from "../../host/terminal.js";
import { PROFILE_FORMATS, type ProfileOptions } from "../../tasks/profile-options.js";
import { print, printError } from "../print.js";
import { append, type Finish, positiveInteger, printDiagnostics } from "./inputs.js";

interface Flags extends ProfileOptions {
  top: number;
  function?: string;
  quiet?: boolean;
  color?: boolean;
}

const EXAMPLES = `
Examples:
  perf record -e cpu-clock -g ./app && arcwise profile       where does the time go?
  arcwise profile --function parse                           its lines, callers and callees
  arcwise profile --html heat                                a flame graph, and the sources
  arcwise profile --binary app --format llvm -o app.prof     for clang -fprofile-sample-use=app.prof
  arcwise profile new.data --baseline old.data               what got hotter?`;

export function defineProfile(program: Command, finish: Finish): void {
  program
    .command("profile")
    .summary("show where a profile is hot, or convert it")
    .description(
      "Shows the hottest functions, lines and calls of any profile, and converts it for a compiler or a viewer.",
    )
    .argument(
      "[input...]",
      "perf.data, perf script text, sample profiles, stacks, or instrumented counts (default: perf.data)",
    )
    .optionsGroup("Reading:")
    .option(
      "--binary <file>",
      "a program or library that ran; repeatable (default: the files that the recording names)",
      append,
    )
    .option("--debug-binary <file>", "the file with its debug information, if that is not found")
    .option("--dwp <file>", "the package of its split debug information, if that is not found")
    .option("--event <name>", "use this event (default: the first)")
    .option("--pid <number>", "use only this process", positiveInteger)
    .option("--root <dir>", "what shown paths are relative to (default: .)")
    .option("--map-path <from=to>", "sources compiled under FROM are now under TO; repeatable", append)
    .option("--remap <file>", "give functions the binary's names, by this file of name, type and encoding fragments")
    .optionsGroup("Showing:")
    .option("--top <rows>", "how long each table is", positiveInteger, 15)
    .option("--function <name>", "tell of this function, or those whose names contain this")
    .option("--baseline <input>", "compare with this profile")
    .option("--baseline-binary <file>", "its program, if that is another build; repeatable", append)
    .optionsGroup("Writing (- is standard output):")
    .addOption(new Option("--format <format>", "convert to this").choices(PROFILE_FORMATS))
    .option("-o, --output <file>", "where to write that")
    .option(
      "--gcc-version <major>",
      "the GCC that is to read it (default: the one that built the binary)",
      positiveInteger,
    )
    .option("--html <dir>", "a flame graph, tables and the sources' heat; one file if it ends in .html")
    .option("--json <file>", "all the tables, whole")
    .option("--repair <dir>", "copies of the .gcda files in which the flow adds up")
    .optionsGroup("Running:")
    .option("--strict", "exit with 1 if any data was lost")
    .option("-q, --quiet", "print no tables; the share that was attributed still appears")
    .option("--color", "use colour even if the output is not a terminal")
    .option("--no-color", "use no colour")
    .helpOption("-h, --help", "show this help")
    .addHelpText("after", EXAMPLES)
    .action(async (inputs: string[], flags: Flags) => finish(await runProfile(inputs, flags)));
}

async function runProfile(
  inputs: string[],
  { top, function: focus, quiet, color, ...options }: Flags,
): Promise<number> {
  const [{ profile }, { describeAttribution }, { focusedIn, renderHotSpots }, { renderAdvice }, { painter }] =
    await Promise.all([
      import("../../tasks/profile.js"),
      import("../../report/profile/attribution-text.js"),
      import("../../report/profile/tables.js"),
      import("../../report/profile/advice-tables.js"),
      import("../../report/style.js"),
    ]);
  if (focus !== undefined && options.format)
    throw usageError("--function chooses what the tables show, and --format prints none. Give one of them.");
  const { attribution, hot, advice, renamed, diagnostics } = await profile({ ...options, inputs });
  const isTaken = [options.format && (options.output ?? "-"), options.html, options.json].some(
    (target) => target && isStandardOutput(target),
  );
  const say = isTaken ? printError : print;
  const exitCode = printDiagnostics(diagnostics, color);
  if (attribution) say(`${describeAttribution(attribution)}\n`);
  else if (hot && !quiet) say(`It has ${hot.total.toLocaleString("en")} ${hot.unit}.\n`);
  if (renamed && !quiet) say(`Renamed ${plural(renamed.length, "function")}.\n`);
  if (!hot || quiet || isTaken || ((options.format || options.repair) && !options.baseline)) return exitCode;
  if (focus !== undefined && focusedIn(hot, focus).size === 0)
    throw usageError(`no function that ran has '${focus}' in its name. Run without --function for the hottest.`);
  const { colour, columns = Number.POSITIVE_INFINITY } = describeTerminal(1, color);
  const settings = { top, focus, paint: painter(colour), columns };
  const focused = focus === undefined ? undefined : focusedIn(hot, focus);
  print(renderHotSpots(hot, settings));
  if (advice) print(renderAdvice(advice, (...names) => !focused || names.some((name) => focused.has(name)), settings));
  return exitCode;
}
