import type { ByteWriter, Sink } from "../base/byte-writer.js";
import { FormatError } from "../base/cursor.js";
import { ArcwiseError, type Diagnostic } from "../base/diagnostics.js";
import { encodeText, printable } from "../base/text.js";
import { isSystemError, realPathOf, reasonOf } from "../host/files.js";
import { isStandardOutput, standardError, standardOutput, writeOutput, writeThrough } from "../host/output.js";
import { describeTerminal } from "../host/terminal.js";
import type { ToolStreams } from "./tool-streams.js";

/** A drop-in's way to its user. */
export class ToolConsole {
  readonly sink: Sink;

  constructor(private readonly streams: ToolStreams) {
    const { onOutput } = streams;
    this.sink = onOutput ? (bytes) => onOutput(new Uint8Array(bytes)) : standardOutput;
  }

  get hasColours(): boolean {
    return !this.streams.onOutput && describeTerminal(1).colour;
  }

  say(message: string): void {
    if (this.streams.onMessage) this.streams.onMessage(message);
    else standardError(encodeText(`${message}\n`));
  }

  warn(message: string): void {
    this.say(`warning: ${printable(message)}`);
  }

  warnOf(diagnostics: Diagnostic[]): void {
    for (const { file, message } of diagnostics) this.warn(file === undefined ? message : `${file}: ${message}`);
  }

  /** To a file, or without one to the output. What was produced before a failure still reaches the output. */
  write(target: string | undefined, produce: (out: ByteWriter) => void): void {
    if (target !== undefined && !isStandardOutput(target)) writeOutput(target, produce);
    else
      writeThrough(this.sink, (out) => {
        try {
          produce(out);
        } finally {
          out.flush();
        }
      });
  }
}

export function refuseOverwriting(output: string | undefined, inputs: string[]): void {
  const target = output === undefined ? undefined : realPathOf(output);
  const input = inputs.find((file) => target !== undefined && realPathOf(file) === target);
  if (input !== undefined)
    throw new ArcwiseError("usage", `${input}: it is both the input and the output. Write elsewhere.`);
}

const REMEDIES = {
  foreign: "Check that it is the file you meant",
  version: "Upgrade Arcwise, or use a compiler that it knows",
  truncated: "Make it again: its writer may have been killed, or the disk was full",
  damaged: "Make it again",
};

/** Says what is wrong with a file. Any other error is thrown on. */
export function faultOf(file: string, error: unknown): string {
  if (error instanceof FormatError) {
    const state = error.fault === "truncated" || error.fault === "damaged" ? `it is ${error.fault}: ` : "";
    return `${file}: ${state}${error.message}. ${REMEDIES[error.fault]}.`;
  }
  if (isSystemError(error)) return `${file}: ${reasonOf(error)}. Check its path and permissions.`;
  throw error;
}

/** Runs `read`, and makes a fault in the file the end of the job. */
export function reading<Result>(file: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw new ArcwiseError("failed", faultOf(file, error));
  }
}
