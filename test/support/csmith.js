import fs from "node:fs";
import { mustRun } from "./run.js";

export const CSMITH = ["csmith", "/usr/include/csmith/csmith.h"];
export const CSMITH_FLAGS = ["-w", "-I/usr/include/csmith"];

/** Seeds whose programs end within a second. ARCWISE_TEST_SEEDS says how many of them to use. */
export const SEEDS = Array.from({ length: 40 }, (_, index) => index + 1)
  .filter((seed) => ![20, 22].includes(seed))
  .slice(0, Number(process.env.ARCWISE_TEST_SEEDS ?? 2));

/** Writes `random.c`. With every third program on a few long lines, loops lie within a line. */
export function writeRandomProgram(folder, seed) {
  const text = mustRun(["csmith", "--seed", String(seed)], { cwd: folder });
  fs.writeFileSync(`${folder}/random.c`, seed % 3 === 2 ? text.replace(/(?<=[;{}])\n(?= )/g, " ") : text);
}
