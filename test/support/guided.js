import fs from "node:fs";
import { CLI, mustRun, PROJECT, run } from "./run.js";
import { scratch } from "./scratch.js";

/** A copy of the small interpreter, with its makefile. */
export function guidedFolder() {
  const folder = scratch({});
  fs.cpSync(`${PROJECT}test/programs/guided`, folder, { recursive: true });
  return folder;
}

/** Unlike the other commands, this one needs the PATH: it runs the build. */
export function pgo(folder, ...args) {
  const { status, stdout, stderr } = run([process.execPath, CLI, "pgo", ...args], { cwd: folder });
  return { status, stdout, stderr, json: args.includes("--json") && stdout ? JSON.parse(stdout) : undefined };
}

export function shell(folder, command) {
  return mustRun(["sh", "-c", command], { cwd: folder });
}

/** A program's functions in the order of their addresses. */
export function functionsOf(folder, program) {
  return [...shell(folder, `nm -n ${program}`).matchAll(/ [tTW] (\S+)/g)].map(([, name]) => name);
}
