import fs from "node:fs";
import { expect } from "vitest";
import { arcwise, mustRun, PROJECT, run } from "./run.js";
import { scratch } from "./scratch.js";

export const REWRITTEN = `${PROJECT}test/programs/rewritten`;

/** A folder with `app`, linked with its relocations. */
export function linkedFolder(compiler, source, ...flags) {
  const folder = scratch();
  const language = source.endsWith(".c") ? ["-fexceptions", "-pthread"] : ["-std=c++14"];
  mustRun([compiler, "-w", "-O2", ...language, ...flags, `${REWRITTEN}/${source}`, "-Wl,--emit-relocs", "-o", "app"], {
    cwd: folder,
  });
  return folder;
}

/** The result of `arcwise optimize`, which must succeed. */
export function optimized(folder, ...args) {
  const { status, stdout, stderr } = arcwise(["optimize", ...args, "--json", "-"], folder);
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

/** Leaves `app.fdata`. */
export function count(folder) {
  optimized(folder, "app", "--instrument", "--profile-out", "app.fdata", "-o", "counting");
  return run(["./counting"], { cwd: folder });
}

/** `binary` is rewritten in place in every way, and `command` must do the same each time. */
export function expectUnchanged(folder, binary, command, seeds = [1]) {
  const outcome = () => run(command, { cwd: folder, timeout: 60_000 });
  const wanted = outcome();
  fs.renameSync(`${folder}/${binary}`, `${folder}/linked`);
  for (const args of [
    ["--block-order", "reverse"],
    ...seeds.map((seed) => ["--block-order", "random", "--seed", String(seed)]),
    ["--instrument", "--profile-out", "counts.fdata"],
    ["--profile", "counts.fdata"],
  ]) {
    expect(optimized(folder, "linked", ...args, "-o", binary).rewritten).toBeGreaterThan(1);
    expect({ args, ...outcome() }).toEqual({ args, ...wanted });
  }
  return wanted;
}
