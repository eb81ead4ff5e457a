import fs from "node:fs";
import { test } from "vitest";
import { isInstalled } from "./run.js";

/** A test that needs these tools. Without them it is skipped, or fails under CI. */
export function needs(...tools) {
  const missing = tools.filter((tool) => !isInstalled(tool));
  if (missing.length === 0) return test;
  if (process.env.CI !== "true") return test.skip;
  return (name) =>
    test(name, () => {
      throw new Error(`CI must have ${missing.join(" and ")}`);
    });
}

/** A test that needs files from outside the project. */
export function needsFolder(folder) {
  return fs.existsSync(folder) ? test : test.skip;
}
