import { ArcwiseError } from "../../base/diagnostics.js";
import { printable } from "../../base/text.js";
import { version } from "../../base/version.js";
import { DONE, FAILED } from "../exit-codes.js";
import { print, printError } from "../print.js";
import { complaintOf, type LlvmOption, LlvmUsageError, optionsHelp, parseLlvmOptions } from "./llvm-options.js";

/** Scripts choose their options by the number behind "LLVM version". */
const VERSION = `Arcwise ${version}, standing in for\n  LLVM version 19.1.7\n`;

export interface LlvmCommand {
  summary: string;
  /** `name` is such as `llvm-cov show`. */
  run(name: string, args: string[]): Promise<void>;
}

export function llvmCommand<Settings>(command: {
  summary: string;
  operands: string;
  options: LlvmOption<Settings>[];
  defaults: () => Settings;
  run(settings: Settings, operands: string[]): Promise<void>;
}): LlvmCommand {
  const { summary, options } = command;
  const run = async (name: string, args: string[]): Promise<void> => {
    const settings = command.defaults();
    const { operands, asksFor } = parseLlvmOptions(args, options, settings);
    if (asksFor === "version") print(VERSION);
    else if (asksFor === "help")
      print(
        `Usage: ${`arcwise ${name} [OPTION...] ${command.operands}`.trimEnd()}\n\n${summary}\n\n${optionsHelp(options)}`,
      );
    else await command.run(settings, operands);
  };
  return { summary, run };
}

/** `refusals` give the reason for each of the real tool's commands that is not here. Any failure is exit code 1. */
export async function runLlvmTool(
  tool: string,
  commands: Record<string, LlvmCommand>,
  refusals: Record<string, string>,
  [first = "", ...args]: string[],
): Promise<number> {
  const command = Object.hasOwn(commands, first) ? commands[first] : undefined;
  const name = command ? `${tool} ${first}` : tool;
  const listed = Object.entries(commands).map(([word, { summary }]) => `  ${word.padEnd(8)} ${summary}\n`);
  return exitCodeOf(name, async () => {
    if (command) await command.run(name, args);
    else if (/^--?version$/.test(first)) print(VERSION);
    else if (/^--?(h|help.*)$/.test(first))
      print(`Usage: arcwise ${tool} COMMAND [OPTION...]\n\n${listed.join("")}\nEach command has its own --help.\n`);
    else if (Object.hasOwn(refusals, first))
      throw new LlvmUsageError(`'${first}' is not supported: ${refusals[first]}`);
    else
      throw new LlvmUsageError(
        `${first ? `'${first}' is not a command` : "a command is needed"}. Use ${Object.keys(commands).join(", ")}.`,
      );
  });
}

/** For a tool that has no subcommands. */
export function runLlvmCommand(tool: string, command: LlvmCommand, args: string[]): Promise<number> {
  return exitCodeOf(tool, () => command.run(tool, args));
}

async function exitCodeOf(name: string, run: () => Promise<void>): Promise<number> {
  try {
    await run();
    return DONE;
  } catch (error) {
    if (error instanceof LlvmUsageError) printError(complaintOf(name, error));
    else if (error instanceof ArcwiseError) {
      for (const { file, message } of error.diagnostics)
        printError(`warning: ${printable(file ? `${file}: ${message}` : message)}\n`);
      printError(`error: ${printable(error.message)}\n`);
    } else throw error;
    return FAILED;
  }
}
