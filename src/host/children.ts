import { type ChildProcess, spawn } from "node:child_process";
import type { Ending } from "../base/ending.js";
import { errorCode, reasonOf } from "./files.js";

export interface Captured extends Ending {
  complaints: string;
}

const NOT_FOUND = 127;
const NOT_STARTED = 126;

/** Runs other programs, with no shell between. */
export class Children {
  private readonly running = new Set<ChildProcess>();
  private stoppedBy: string | undefined;

  /** It shares this process's standard streams. */
  run(command: string[], env: NodeJS.ProcessEnv = process.env): Promise<Ending> {
    return this.watch(command[0], "exit", () => spawn(command[0], command.slice(1), { env, stdio: "inherit" }));
  }

  /** Keeps its standard error. Its output goes to a descriptor, so it need not wait while this process is busy. */
  async capture(command: string[], output = 1): Promise<Captured> {
    const complaints: Buffer[] = [];
    const ending = await this.watch(command[0], "close", () => {
      const child = spawn(command[0], command.slice(1), { stdio: ["ignore", output, "pipe"] });
      child.stderr?.on("data", (piece) => complaints.push(piece));
      return child;
    });
    return { ...ending, complaints: Buffer.concat(complaints).toString() };
  }

  signal(name: string): void {
    for (const child of this.running) child.kill(name as NodeJS.Signals);
  }

  /** Also lets no more start. */
  stop(name: string): void {
    this.stoppedBy = name;
    this.signal(name);
  }

  private watch(name: string, end: "exit" | "close", start: () => ChildProcess): Promise<Ending> {
    return new Promise((resolve) => {
      const fail = (error: unknown): void =>
        resolve(
          errorCode(error) === "ENOENT"
            ? { exitCode: NOT_FOUND, error: `${name}: there is no such command. Check its path.` }
            : {
                exitCode: NOT_STARTED,
                error: `${name}: it cannot be started (${errorCode(error) ?? reasonOf(error)}). Check that it is a program which you may run.`,
              },
        );
      if (this.stoppedBy !== undefined) {
        resolve({ signal: this.stoppedBy });
        return;
      }
      try {
        const child = start();
        this.running.add(child);
        child.once("error", fail);
        child.once(end, (exitCode: number | null, signal: string | null) => {
          this.running.delete(child);
          resolve(signal ? { signal } : { exitCode: exitCode ?? 0 });
        });
      } catch (error) {
        fail(error);
      }
    });
  }
}
