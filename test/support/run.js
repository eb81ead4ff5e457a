import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = `${PROJECT}dist/arcwise.cjs`;

/** `tool` is a command on the PATH, or the path of a file. */
export function isInstalled(tool) {
  return process.env.PATH.split(path.delimiter).some((folder) => fs.existsSync(path.resolve(folder, tool)));
}

/** Output is decoded as Latin-1, so that equal text means equal bytes. */
export function run([command, ...args], options = {}) {
  const result = spawnSync(command, args, { encoding: "latin1", maxBuffer: 2 ** 29, ...options });
  if (result.error) throw result.error;
  return { status: result.status, stdout: result.stdout, stderr: result.stderr };
}

export function mustRun(command, options) {
  const result = run(command, options);
  if (result.status !== 0) throw new Error(`${command.join(" ")} exited with ${result.status}:\n${result.stderr}`);
  return result.stdout;
}

/** Runs with an empty PATH: Arcwise must not need gcov or any other tool. */
export function arcwise(args, cwd, env = {}) {
  return run([process.execPath, CLI, ...args], { cwd, env: { PATH: "", ...env } });
}
