// The input of flame graph tools: a line for each stack, outermost function first.
//
//   main;parse;next 250000

import type { ByteWriter } from "../../base/byte-writer.js";
import { FormatError } from "../../base/cursor.js";
import { addTo } from "../../base/maps.js";
import { compareText, printable } from "../../base/text.js";
import type { CallProfile } from "../../model/call-profile.js";

const LINE = /^(.*\S) +(\d+(?:\.\d+)?)$/;

/** The last of the lines may be cut short. */
export function isFolded(start: string[]): boolean {
  const lines = start.slice(0, Math.max(start.length - 1, 1)).filter((line) => line.trim() !== "");
  return lines.length > 0 && lines.every((line) => LINE.test(line.trim()));
}

export function readFolded(lines: string[], profile: CallProfile): void {
  lines.forEach((line, index) => {
    const [, stack, weight] = LINE.exec(line.trim()) ?? [];
    if (stack !== undefined)
      profile.add(
        profile.nodeOf(stack.split(";").map((name) => profile.frameOf(profile.routineOf(name)))),
        Number(weight),
      );
    else if (line.trim() !== "") throw new FormatError("damaged", `line ${index + 1} should be 'outer;inner count'`);
  });
}

export function writeFolded(out: ByteWriter, profile: CallProfile, demangle: (name: string) => string): void {
  const names = profile.frames.map(({ routine }) => printable(demangle(routine.name)).replaceAll(";", ":"));
  const weights = new Map<string, number>();
  for (const { frames, weight } of profile.stacks())
    addTo(weights, frames.map(({ id }) => names[id]).join(";"), weight);
  for (const [stack, weight] of [...weights].sort(([left], [right]) => compareText(left, right)))
    out.text(`${stack} ${Number.isInteger(weight) ? BigInt(weight) : weight}\n`);
}
