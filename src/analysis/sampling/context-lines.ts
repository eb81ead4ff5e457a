import { entryIn } from "../../base/maps.js";
import { ATTRIBUTE, locationOf } from "../../model/function-samples.js";
import type { RunCounts } from "../../model/run-counts.js";
import { Context } from "./context-tree.js";
import { raiseLine } from "./nested-profile.js";
import { instructionCounts } from "./profile-source.js";
import type { SourceCode, SourceLine } from "./source-code.js";

/** The counts of each context, by line. */
export function lineTreeOf(contexts: RunCounts[], source: SourceCode): Context {
  const root = new Context();
  const lines = new Map<number, SourceLine | null>();
  const lineAt = (place: number): SourceLine | null => entryIn(lines, place, () => source.lineAt(place) ?? null);
  for (const { frames = [], isInlined, ranges, branches } of contexts) {
    const leaf = frames.at(-1);
    const context = leaf ? root.descend(frames.slice(0, -1), leaf.name) : root;
    const samples = leaf && context.counted();
    if (samples && isInlined) samples.attributes |= ATTRIBUTE.wasInlined;
    for (const [place, count] of instructionCounts(ranges, source.code)) {
      const line = lineAt(place);
      if (!samples || !line) continue;
      raiseLine(samples, line, count, source);
      samples.total += BigInt(count);
    }
    for (const { from, to, count } of branches) {
      const callee = source.calleeAt(to);
      if (callee === undefined) continue;
      const line = samples && lineAt(from);
      if (line) samples?.addCalls(source.locationOf(line), callee, BigInt(count));
      // llvm-profgen files the entries under the whole discriminator here, and under its base everywhere else.
      context.child(line ? locationOf(line.lineOffset, line.discriminator) : 0, callee).counted().head += BigInt(count);
    }
  }
  for (const context of root.descendants().reverse()) addUnseenCall(context);
  return root;
}

/** No branch shows the call of an inlined function, so the count of its first line stands in. */
function addUnseenCall(context: Context): void {
  const { samples, caller, location, name } = context;
  if (!samples || samples.head > 0n || !caller || !context.hasCaller) return;
  const calls = samples.firstCount() || BigInt(samples.lines.size === 0);
  const outer = caller.counted();
  outer.addCalls(location, name, calls);
  outer.lineAt(location).count += calls;
  outer.total += calls;
}
