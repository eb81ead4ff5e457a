import path from "node:path";
import type { Command } from "commander";
import { printable, shellWord } from "../../base/text.js";
import { DONE } from "../exit-codes.js";
import { print } from "../print.js";
import { append, type Finish } from "./inputs.js";

const EXAMPLES = `
Examples:
  arcwise shims shims && PATH="$PWD/shims:$PATH" ./coverage.sh`;

export function defineShims(program: Command, finish: Finish): void {
  program
    .command("shims")
    .summary("write programs named gcov, lcov and so on")
    .description("Writes a program for each drop-in, so that an existing script switches with one change to PATH.")
    .argument("<dir>", "the folder to write them to")
    .option("--suffix <version>", "also write names such as gcov-12 and llvm-cov-12; repeatable", append)
    .helpOption("-h, --help", "show this help")
    .addHelpText("after", EXAMPLES)
    .action(async (dir: string, { suffix }: { suffix?: string[] }) => {
      const files = await (await import("../../tasks/shims.js")).shims({ dir, suffix });
      print(
        `Wrote ${files.map((file) => path.basename(file)).join(", ")}. To use them:\n  export PATH=${printable(shellWord(path.resolve(dir)))}:"$PATH"\n`,
      );
      finish(DONE);
    });
}
