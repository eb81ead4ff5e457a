import fs from "node:fs";
import path from "node:path";
import { usageError } from "../base/diagnostics.js";
import type { Ending } from "../base/ending.js";
import { LOG_FOLDER_VARIABLE } from "../formats/probes/probe-log.js";
import { Children } from "../host/children.js";
import { writeOutput, writing } from "../host/output.js";
import { RUN_NOTE, RUN_PREFIX, STORE } from "../host/runs.js";

/** The options of `arcwise run`. */
export interface RunOptions {
  /** The program and its arguments. No shell reads them. */
  command: string[];
  /** What the run's counts are credited to. */
  test?: string;
  /** Where runs are stored. The default is `.arcwise`. */
  dir?: string;
  /** Called once the command has started, with a function that sends it a signal. */
  onStart?: (kill: (signal: string) => void) => void;
}

export interface RunResult extends Ending {
  /** Where its counts are, unless it wrote none. */
  folder?: string;
}

/**
 * Runs a command with every coverage runtime pointed at a new folder, so that any number can run at once.
 * It shares this process's standard streams.
 *
 * @throws {ArcwiseError} if an option is wrong, or the folder cannot be made.
 */
export async function run({ command, test, dir = STORE, onStart }: RunOptions): Promise<RunResult> {
  if (!command?.[0]) throw usageError("run needs a command, such as: arcwise run --test parser -- ./test_parser");
  if (test === "") throw usageError("--test needs a name that is not empty.");
  const store = path.resolve(dir);
  if (/%[\dbchmpt]/.test(store))
    throw usageError(
      `${store}: LLVM's runtime would take the % in this path for a pattern. Name another folder with --dir.`,
    );
  const folder = writing(dir, () => makeFolder(store));
  const note = (signal?: string): void =>
    writeOutput(path.join(folder, RUN_NOTE), (out) => out.text(`${JSON.stringify({ test, signal })}\n`));
  note();
  const env = {
    ...process.env,
    [LOG_FOLDER_VARIABLE]: folder,
    GCOV_PREFIX: folder,
    GCOV_PREFIX_STRIP: "0",
    LLVM_PROFILE_FILE: path.join(folder, "%p-%m.profraw"),
  };
  const children = new Children();
  const running = children.run(command, env);
  onStart?.((signal) => children.signal(signal));
  const result = await running;
  if (result.error) fs.rmSync(folder, { recursive: true, force: true });
  // The command may have tidied the folder away.
  const entries = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
  if (result.signal && entries.length > 0) note(result.signal);
  return { ...result, ...(entries.length > 1 && { folder }) };
}

function makeFolder(store: string): string {
  const isNew = fs.mkdirSync(store, { recursive: true }) !== undefined;
  if (isNew) fs.writeFileSync(path.join(store, ".gitignore"), "*\n");
  const folder = fs.mkdtempSync(path.join(store, RUN_PREFIX));
  // It is made for its owner alone, but the command may change user, and another may read the counts.
  fs.chmodSync(folder, fs.statSync(store).mode);
  return folder;
}
