import { type Command, Option } from "commander";
import { printable } from "../../base/text.js";
import { isStandardOutput } from "../../host/output.js";
import { BLOCK_ORDERS, FUNCTION_ORDERS, type OptimizeOptions } from "../../tasks/optimize-options.js";
import { print, printError } from "../print.js";
import { addClosingOptions, append, type Finish, positiveInteger, printDiagnostics } from "./inputs.js";

interface Flags extends Omit<OptimizeOptions, "binary"> {
  quiet?: boolean;
  color?: boolean;
}

const EXAMPLES = `
Examples (link with -Wl,--emit-relocs first):
  arcwise optimize app --instrument --profile-out app.fdata -o app.counting
  ./app.counting typical-input
  arcwise optimize app --profile app.fdata -o app.fast

  perf record -e cpu-clock ./app && arcwise optimize app --profile perf.data -o app.fast
  arcwise optimize app --profile app.fdata --graph - --function parse | dot -Tsvg >parse.svg`;

export function defineOptimize(program: Command, finish: Finish): void {
  const command = program
    .command("optimize")
    .summary("lay a linked program's code out again from its profile")
    .description("Puts hot blocks in fall-through order, splits cold code away, and packs hot functions together.")
    .argument("<binary>", "an x86-64 program or library that was linked with --emit-relocs")
    .optionsGroup("The profile:")
    .option("--profile <file>", "a recording, or an .fdata file; repeatable", append)
    .option("--event <name>", "use this event of a recording (default: the first with branch stacks)")
    .option("--instrument", "write a counting build instead")
    .option("--profile-out <file>", "the .fdata file that its runs add their counts to")
    .optionsGroup("Layout:")
    .addOption(
      new Option("--block-order <name>", "reverse and random are for testing (default: ext-tsp)").choices(BLOCK_ORDERS),
    )
    .option("--seed <number>", "for the random order", positiveInteger)
    .addOption(
      new Option("--function-order <name>", "as in 'arcwise order' (default: cdsort)").choices(FUNCTION_ORDERS),
    )
    .option("--no-split", "leave cold blocks with their functions")
    .optionsGroup("Writing:")
    .option("-o, --output <file>", "the new program")
    .option("--graph <file>", "flow graphs with counts, for Graphviz; - is standard output")
    .option("--function <name>", "draw this one; repeatable (default: all that ran)", append)
    .option("--json <file>", "the summary; - is standard output")
    .optionsGroup("Running:")
    .option("--strict", "exit with 1 if any data was lost");
  addClosingOptions(command, "print no summary", EXAMPLES).action(
    async (binary: string, { quiet, color, ...options }: Flags) => {
      const result = await (await import("../../tasks/optimize.js")).optimize({ ...options, binary });
      const { renderOptimize } = await import("../../report/optimize/optimize-text.js");
      finish(printDiagnostics(result.diagnostics, color));
      if (quiet || options.output === undefined) return;
      const say = [options.graph, options.json].some((target) => target && isStandardOutput(target))
        ? printError
        : print;
      say(renderOptimize(result));
      if (options.profileOut)
        say(`Each run of ${printable(options.output)} adds its counts to ${printable(options.profileOut)}.\n`);
    },
  );
}
