import type { ByteWriter } from "../../base/byte-writer.js";

export const COLOUR = {
  red: "31",
  green: "32",
  yellow: "33",
  magenta: "35",
  cyan: "36",
  onRed: "41",
  onCyan: "46",
} as const;
export type Colour = (typeof COLOUR)[keyof typeof COLOUR];

export const PLAIN = "\x1b[0m";

export function colourCode(colour: Colour): string {
  return `\x1b[0;${colour}m`;
}

export function painted(text: string, colour: Colour, isOn: boolean | undefined): string {
  return isOn ? colourCode(colour) + text + PLAIN : text;
}

/** Where counters do not add up, llvm-cov's unsigned arithmetic wraps round. */
export function unsigned(count: number): number {
  return count < 0 ? count + 2 ** 64 : count;
}

export function digitsOf(count: number): string {
  return count >= 0 && count <= Number.MAX_SAFE_INTEGER ? String(count) : String(BigInt.asUintN(64, BigInt(count)));
}

export function writeCount(out: ByteWriter, count: number, following: number): void {
  if (count >= 0) out.integer(count, following);
  else out.ascii(digitsOf(count) + String.fromCharCode(following));
}

/** Three digits, cut and not rounded: 1.23k, 12.3k, 123k. */
export function shortCount(count: number): string {
  const digits = digitsOf(count);
  if (digits.length <= 3) return digits;
  const whole = ((digits.length - 1) % 3) + 1;
  const fraction = whole < 3 ? `.${digits.slice(whole, 3)}` : "";
  return digits.slice(0, whole) + fraction + "kMGTPE"[(digits.length - whole) / 3 - 1];
}
