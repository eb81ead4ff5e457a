import { decodeText } from "../../base/text.js";
import { type CallProfile, UNKNOWN_FUNCTION } from "../../model/call-profile.js";
import type { FileCoverage } from "../../model/coverage.js";
import { functionAt, functionExtents } from "../../model/function-extents.js";

/** Each line weighs as often as it ran. */
export function addCoverage(heat: CallProfile, { lines, functions }: FileCoverage, file: string): void {
  const { names, nameStarts, nameEnds } = functions;
  const extents = functionExtents(functions).map((extent) => ({
    ...extent,
    routine: heat.routineOf(decodeText(names, nameStarts[extent.first], nameEnds[extent.first]), "", file, extent.line),
  }));
  lines.counts.forEach((count, index) => {
    if (count === 0) return;
    const line = lines.numbers[index];
    const routine = functionAt(extents, line)?.routine ?? heat.routineOf(UNKNOWN_FUNCTION, "", file);
    heat.add(heat.nodeOf([heat.frameOf(routine, file, line)]), count);
  });
}
