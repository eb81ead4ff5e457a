import { spawn } from "node:child_process";
import { ArcwiseError } from "../base/diagnostics.js";
import type { Ending } from "../base/ending.js";

/** Runs users' commands through the shell, one at a time. */
export class Shell {
  private stoppedBy: string | undefined;
  private group: number | undefined;

  /** With `canBeStopped`, each command is a process group of its own, which only `stop` sends signals to. */
  constructor(private readonly canBeStopped: boolean) {}

  /** `output` is the descriptor for both of its output streams. Throws if the job was stopped. */
  async run(command: string[], env: NodeJS.ProcessEnv, output: number): Promise<Ending & { seconds: number }> {
    this.checkNotStopped();
    const start = performance.now();
    const ending = await new Promise<Ending>((resolve) => {
      const child = spawn(command[0], command.slice(1), {
        env,
        stdio: ["ignore", output, output],
        detached: this.canBeStopped,
      });
      this.group = child.pid;
      child.once("error", (error) => resolve({ error: error.message }));
      child.once("exit", (exitCode, signal) => resolve(signal ? { signal } : { exitCode: exitCode ?? 0 }));
    });
    const seconds = (performance.now() - start) / 1000;
    this.group = undefined;
    this.checkNotStopped();
    return { ...ending, seconds };
  }

  stop(signal: string): void {
    this.stoppedBy = signal;
    try {
      if (this.group !== undefined) process.kill(-this.group, signal);
    } catch {
      // It has just ended.
    }
  }

  private checkNotStopped(): void {
    if (this.stoppedBy) throw new ArcwiseError("failed", `it was stopped by ${this.stoppedBy}.`);
  }
}

export function shellCommand(text: string): string[] {
  return ["/bin/sh", "-c", text];
}
