import { entryIn } from "../../base/maps.js";
import { CallProfile, type Routine } from "../../model/call-profile.js";
import type { ProfileCatalog } from "./data.js";

type Packed = Omit<ProfileCatalog, "baseline" | "inputFiles">;

/** The sources that a profile mentions. */
export function filesOf({ frames }: CallProfile): string[] {
  return [...new Set(frames.flatMap(({ file, routine }) => [file, routine.file]))].filter(Boolean).sort();
}

/** `shown` gives the text for a function's name. */
export function packProfile(profile: CallProfile, files: string[], shown: (name: string) => string): Packed {
  const { unit, hasCallCounts, tree } = profile;
  const filePlaces = new Map(files.map((file, place) => [file, place]));
  const places = new Map<Routine, number>();
  const placeOf = (routine: Routine): number => entryIn(places, routine, () => places.size);
  const fileOf = (file: string): number => filePlaces.get(file) ?? -1;
  return {
    unit,
    hasCallCounts,
    frames: profile.frames.map(({ routine, file, line, isInlined }) => [
      placeOf(routine),
      fileOf(file),
      line,
      Number(isInlined),
    ]),
    nodes: Array.from({ length: tree.length - 1 }, (_, index) => [
      tree.first(index + 1),
      tree.second(index + 1),
      tree.counts[index + 1],
    ]),
    calls: [...profile.sites.values()].flatMap(({ frames, targets, isIndirect }) =>
      [...targets].map(([callee, weight]): Packed["calls"][number] => [
        frames.map(({ id }) => id),
        placeOf(callee),
        weight,
        Number(isIndirect),
      ]),
    ),
    routines: [...places.keys()].map(({ name, module, file, line }) => [
      shown(name),
      shown(module),
      fileOf(file),
      line,
    ]),
  };
}

export function unpackProfile(packed: Packed, files: string[]): CallProfile {
  const profile = Object.assign(new CallProfile(), { unit: packed.unit, hasCallCounts: packed.hasCallCounts });
  const routines = packed.routines.map(([name, module, file, line]) =>
    profile.routineOf(name, module, files[file] ?? "", line),
  );
  const frames = packed.frames.map(([routine, file, line, isInlined]) =>
    profile.frameOf(routines[routine], files[file] ?? "", line, isInlined === 1),
  );
  const nodes = [0];
  for (const [parent, frame, weight] of packed.nodes) {
    nodes.push(profile.nodeOf([frames[frame]], nodes[parent]));
    profile.add(nodes[nodes.length - 1], weight);
  }
  for (const [stack, callee, weight, isIndirect] of packed.calls)
    profile.addCall(
      stack.map((frame) => frames[frame]),
      routines[callee],
      weight,
      isIndirect === 1,
    );
  return profile;
}
