import { expect } from "vitest";
import { fuzz, prepareIn } from "./fuzz/fuzz.js";
import { TARGETS, TOOLS } from "./fuzz/targets.js";
import { needs } from "./support/needs.js";
import { scratch } from "./support/scratch.js";

const CASES = 24;

needs(...TOOLS, "/lib64/ld-linux-x86-64.so.2")(
  "a damaged file of any format gives a result, or an error that names it",
  async () => {
    const folder = scratch();
    prepareIn(folder);
    for (const file of Object.keys(TARGETS)) expect(await fuzz(folder, file, 0, CASES)).toEqual([]);
  },
  300_000,
);
