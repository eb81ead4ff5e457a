export interface ContextLimits {
  /** The most frames that a repeat may have and still be folded. */
  longestCycle: number;
  /** The most callers that are kept, the innermost. */
  deepest: number;
}

/** Folds recursion, shortest cycles first, so that `a b c b c d` becomes `a b c d`; then cuts off the outer frames. */
export function shortened<Frame>(frames: Frame[], { longestCycle, deepest }: ContextLimits): Frame[] {
  let rest = frames;
  if (new Set(frames).size < frames.length)
    for (let cycle = 1; cycle <= longestCycle && 2 * cycle <= rest.length; cycle++) rest = withoutRepeats(rest, cycle);
  return rest.length > deepest ? rest.slice(rest.length - deepest) : rest;
}

function withoutRepeats<Frame>(frames: Frame[], cycle: number): Frame[] {
  const kept: Frame[] = [];
  let repeated = 0;
  for (let index = 0; index < frames.length; index++) {
    repeated = index >= cycle && frames[index] === frames[index - cycle] ? repeated + 1 : 0;
    kept.push(frames[index]);
    if (repeated < cycle) continue;
    kept.length -= cycle;
    repeated = 0;
  }
  return kept;
}
