import { ArcwiseError } from "../base/diagnostics.js";
import { decodeText, encodeText } from "../base/text.js";
import type { CountedProgram } from "../formats/covmap/counted-program.js";
import { errorCode } from "../host/files.js";
import { load } from "../host/installation.js";
import type { ToolConsole } from "./tool-console.js";

/** Runs the demangler that the user named. If it fails, names stay as they are. */
export function demanglerOf(
  [command, ...args]: string[] = [],
  program: CountedProgram,
  console: ToolConsole,
): (name: string) => string {
  if (command === undefined) return (name) => name;
  const symbols = program.records.map(({ name }) => name);
  const { error, status, stdout } = load<typeof import("node:child_process")>("node:child_process").spawnSync(
    command,
    args,
    {
      input: encodeText(symbols.map((symbol) => `${symbol}\n`).join("")),
      stdio: ["pipe", "pipe", "ignore"],
      maxBuffer: Number.POSITIVE_INFINITY,
    },
  );
  if (error && errorCode(error) !== "EPIPE")
    throw new ArcwiseError("failed", `${command}: the demangler cannot be run. Install it, or give its path.`);
  const names = decodeText(stdout).split("\n").filter(Boolean);
  const isSound = status === 0 && names.length === symbols.length;
  if (!isSound) console.warn(`${command}: the demangler did not give a name for each symbol, so none is demangled.`);
  const demangled = new Map(isSound ? symbols.map((symbol, index) => [symbol, names[index].trimEnd()]) : []);
  return (name) => demangled.get(name) ?? name;
}
