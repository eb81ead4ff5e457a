import { encodeText } from "../base/text.js";
import { standardError, standardOutput } from "../host/output.js";

export function print(text: string): void {
  standardOutput(encodeText(text));
}

export function printError(text: string): void {
  standardError(encodeText(text));
}
