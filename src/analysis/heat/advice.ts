// What a profile suggests trying.

import { addTo, entryIn } from "../../base/maps.js";
import type { Program } from "../../binary/program.js";
import type { UninlinedCall, WorkingSet } from "../../model/advice.js";
import { isColdPart } from "../../model/call-graph.js";
import type { CallProfile, Routine } from "../../model/call-profile.js";
import { profiledProgramOf } from "./call-graph.js";

const WORKING_SHARES = [0.5, 0.9, 0.99, 0.999];
const LEAST_CALL_SHARE = 0.005;
/** Beyond this a call costs little beside its callee, and no inliner would take it. */
const LARGEST_CALLEE = 2048;

export function uninlinedCallsOf(
  heat: CallProfile,
  program: Program,
  isOwn: (routine: Routine) => boolean,
): UninlinedCall[] {
  const indirect = new Set(
    [...heat.sites.values()].flatMap(({ frames, isIndirect, targets }) =>
      isIndirect ? [...targets.keys()].map(({ name }) => `${frames[0].routine.name} ${name}`) : [],
    ),
  );
  const { nodes, edges } = profiledProgramOf(heat, program, isOwn);
  const joined = new Map<number, Map<number, number>>();
  for (const { from, to, weight } of edges.filter(({ to }) => !nodes[to].isPresumed))
    addTo(
      entryIn(joined, from, () => new Map()),
      to,
      weight,
    );
  const calls = [...joined].flatMap(([from, callees]) =>
    [...callees].map(([to, share]) => ({
      caller: nodes[from].linked.names[0],
      callee: nodes[to].linked.names[0],
      share,
      calleeBytes: nodes[to].size,
    })),
  );
  const direct = calls.filter(({ caller, callee }) => !isColdPart(callee) && !indirect.has(`${caller} ${callee}`));
  const all = direct.reduce((sum, { share }) => sum + share, 0);
  return direct
    .map((call) => ({ ...call, share: call.share / all }))
    .filter(({ share, calleeBytes }) => share >= LEAST_CALL_SHARE && calleeBytes <= LARGEST_CALLEE)
    .sort((left, right) => right.share - left.share);
}

/** `functions` have the hottest first. */
export function workingSetOf(functions: { self: number; bytes: number | undefined }[]): WorkingSet[] {
  const total = functions.reduce((sum, { self }) => sum + self, 0);
  const hasSizes = functions.some(({ bytes }) => bytes !== undefined);
  let [taken, weight, bytes] = [0, 0, 0];
  return WORKING_SHARES.map((share) => {
    for (; taken < functions.length && weight < share * total; taken++) {
      weight += functions[taken].self;
      bytes += functions[taken].bytes ?? 0;
    }
    return { share, functions: taken, ...(hasSizes && { bytes }) };
  });
}
