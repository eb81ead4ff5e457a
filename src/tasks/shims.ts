import fs from "node:fs";
import path from "node:path";
import { ArcwiseError, usageError } from "../base/diagnostics.js";
import { shellWord } from "../base/text.js";
import { readStart, statOf } from "../host/files.js";
import { bundledFile } from "../host/installation.js";
import { writeOutput, writing } from "../host/output.js";

/** The options of `arcwise shims`. */
export interface ShimsOptions {
  dir: string;
  /** Each gives a second name with this ending too, such as `12` for `gcov-12`. */
  suffix?: string[];
}

const VERSIONED_TOOLS = [
  "gcov",
  "gcov-tool",
  "lcov",
  "geninfo",
  "genhtml",
  "llvm-cov",
  "llvm-profdata",
  "llvm-profgen",
];
const OTHER_TOOLS = [
  "create_gcov",
  "create_llvm_prof",
  "btool",
  "btool_init",
  "breport",
  "btell",
  "bsummary",
  "bmerge",
  "bdiff",
];

const MARK = "Written by arcwise shims.";
const MARK_BYTES = 100;

/**
 * Writes a program for each drop-in, which runs this installation of Arcwise with this Node. Returns their paths.
 *
 * @throws {ArcwiseError} if the folder has another program of such a name, or cannot be written.
 */
export async function shims({ dir, suffix = [] }: ShimsOptions): Promise<string[]> {
  if (!dir) throw usageError("shims needs a folder to write to.");
  const stranger = suffix.find((ending) => !/^[\w.]+$/.test(ending));
  if (stranger !== undefined) throw usageError(`--suffix takes a version, such as 12, not '${stranger}'.`);
  const isWindows = process.platform === "win32";
  const programs = [...VERSIONED_TOOLS, ...OTHER_TOOLS].flatMap((tool) =>
    ["", ...(VERSIONED_TOOLS.includes(tool) ? suffix : []).map((ending) => `-${ending}`)].map((ending) => ({
      tool,
      file: path.resolve(dir, tool + ending + (isWindows ? ".cmd" : "")),
    })),
  );
  const taken = programs.find(
    ({ file }) =>
      statOf(file, "link") && !(statOf(file, "link")?.isFile() && readStart(file, MARK_BYTES).includes(MARK)),
  );
  if (taken)
    throw new ArcwiseError(
      "failed",
      `${taken.file}: this is not a shim, and would be overwritten. Name a folder of their own.`,
    );
  for (const { tool, file } of programs) {
    const words = [process.execPath, bundledFile("arcwise.cjs"), tool];
    const text = isWindows
      ? `@rem ${MARK}\r\n@${words.map((word) => `"${word.replaceAll("%", "%%")}"`).join(" ")} %*\r\n`
      : `#!/bin/sh\n# ${MARK}\nexec ${words.map(shellWord).join(" ")} "$@"\n`;
    writeOutput(file, (out) => out.text(text));
    writing(file, () => fs.chmodSync(file, 0o755));
  }
  return programs.map(({ file }) => file);
}
