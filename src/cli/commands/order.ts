import { type Command, Option } from "commander";
import { isStandardOutput } from "../../host/output.js";
import { LINKERS } from "../../report/order/result.js";
import { NODE_WEIGHTS, ORDERS, type OrderOptions } from "../../tasks/order-options.js";
import { print, printError } from "../print.js";
import { addClosingOptions, append, type Finish, printDiagnostics } from "./inputs.js";

interface Flags extends Omit<OrderOptions, "binary"> {
  quiet?: boolean;
  color?: boolean;
}

const EXAMPLES = `
Examples:
  arcwise order app --profile perf.data --linker lld -o app.order
  arcwise order app --profile default.profraw --algorithm first-call -o start.order`;

export function defineOrder(program: Command, finish: Finish): void {
  const command = program
    .command("order")
    .summary("write a function order for the linker")
    .description("Writes the file that makes a linker put the functions that ran together, callers beside callees.")
    .argument("<binary>", "the linked program or library")
    .optionsGroup("Reading:")
    .requiredOption("--profile <input>", "a recording, a sample profile, or instrumented counts; repeatable", append)
    .option("--profile-binary <file>", "the build that made the profile, if that is another; repeatable", append)
    .option("--event <name>", "use this event of a recording (default: the first)")
    .optionsGroup("Ordering:")
    .addOption(new Option("--algorithm <name>", "how to order (default: cdsort)").choices(ORDERS))
    .option("--edge-cutoff <weight>", "ignore lighter calls; 1% is of the heaviest")
    .addOption(new Option("--node-weight <count>", "what makes a function hot (default: self)").choices(NODE_WEIGHTS))
    .option("--group-by-prefix", "keep hot, plain, start-up, exit and unlikely functions apart")
    .optionsGroup("Writing:")
    .addOption(new Option("--linker <name>", "who will read it (default: the binary's linker)").choices(LINKERS))
    .requiredOption("-o, --output <file>", "where to write the order; - is standard output")
    .optionsGroup("Running:")
    .option("--strict", "exit with 1 if any data was lost");
  addClosingOptions(command, "print no summary", EXAMPLES).action(
    async (binary: string, { quiet, color, ...options }: Flags) => {
      const result = await (await import("../../tasks/order.js")).order({ ...options, binary });
      const { renderOrder } = await import("../../report/order/order-text.js");
      finish(printDiagnostics(result.diagnostics, color));
      if (!quiet) (isStandardOutput(options.output) ? printError : print)(renderOrder(result));
    },
  );
}
