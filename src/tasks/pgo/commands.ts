import fs from "node:fs";
import path from "node:path";
import { ArcwiseError } from "../../base/diagnostics.js";
import { shownPath } from "../../base/paths.js";
import { textLines } from "../../base/text-file.js";
import { readWhole } from "../../host/files.js";
import { writing } from "../../host/output.js";
import { Shell } from "../../host/shell.js";
import type { PgoInstrumentOptions } from "./options.js";
import { emptied, type Store } from "./store.js";

const LOG_LINES_SHOWN = 20;

export interface Command {
  /** Such as `the training`. */
  name: string;
  words: string[];
  env?: NodeJS.ProcessEnv;
  /** What to do if it fails. */
  remedy: string;
}

export interface Outcome {
  seconds: number;
  /** Shows the end of its log, and returns the error to throw. Absent if it succeeded. */
  failure?: () => ArcwiseError;
}

/** Runs the job's commands, each into a log. */
export class Commands {
  private readonly shell: Shell;
  private readonly logs: string;

  constructor(
    store: Store,
    private readonly options: PgoInstrumentOptions,
  ) {
    this.shell = new Shell(options.onStart !== undefined);
    this.logs = emptied(store.pathOf("logs"));
    options.onStart?.((signal) => this.shell.stop(signal));
  }

  announce(message: string): void {
    this.options.onMessage?.(message);
  }

  /** Returns how many seconds it took. */
  async run(command: Command): Promise<number> {
    const { seconds, failure } = await this.attempt(command);
    if (failure) throw failure();
    return seconds;
  }

  async attempt({ name, words, env, remedy }: Command): Promise<Outcome> {
    const log = this.options.verbose
      ? undefined
      : path.join(this.logs, `${name.replace(/^the /, "").replaceAll(" ", "-")}.log`);
    const descriptor = log === undefined ? 2 : writing(log, () => fs.openSync(log, "w"));
    try {
      const { exitCode, signal, error, seconds } = await this.shell.run(words, { ...process.env, ...env }, descriptor);
      if (exitCode === 0) return { seconds };
      const how = error ? `could not start: ${error}` : signal ? `was killed by ${signal}` : `exited with ${exitCode}`;
      const failure = (): ArcwiseError => {
        const lines = log === undefined ? [] : textLines(readWhole(log)).filter(Boolean);
        for (const line of lines.slice(-LOG_LINES_SHOWN)) this.announce(`  | ${line.replaceAll("\t", " ")}`);
        const output = log === undefined ? "" : ` Its output is in ${shownPath(process.cwd(), log)}.`;
        return new ArcwiseError("failed", `${name} ${how}. ${remedy}.${output}`);
      };
      return { seconds, failure };
    } finally {
      if (log !== undefined) fs.closeSync(descriptor);
    }
  }
}
