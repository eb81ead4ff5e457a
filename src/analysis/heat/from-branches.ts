import type { CallProfile, Frame } from "../../model/call-profile.js";

interface Place {
  symbol: string | undefined;
  offset: number;
}

/** For BOLT's records, which know functions and offsets. A function weighs its branches, or its samples. */
export function addBranchRecords(
  heat: CallProfile,
  records: { from: Place; to: Place | undefined; count: number }[],
): void {
  const frameOf = (symbol: string): Frame => heat.frameOf(heat.routineOf(symbol.replace(/\/.*/s, "")));
  for (const { from, to, count } of records) {
    const caller = from.symbol === undefined ? undefined : frameOf(from.symbol);
    if (caller) heat.add(heat.nodeOf([caller]), count);
    heat.hasCallCounts ||= to !== undefined;
    if (to?.symbol === undefined || to.offset !== 0 || to.symbol === from.symbol) continue;
    const callee = frameOf(to.symbol);
    heat.add(heat.nodeOf([callee]), count);
    callee.routine.entries = (callee.routine.entries ?? 0) + count;
    if (caller) heat.addCall([caller], callee.routine, count, false);
  }
  // These are the linker's own names, so a clone that is absent did not run.
  heat.hasSymbolNames = true;
}
