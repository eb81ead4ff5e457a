import { posix } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { Cursor, FormatError } from "../../base/cursor.js";
import type { Libraries } from "../../base/libraries.js";
import { MAX_BUFFERED_BYTES } from "../../base/limits.js";
import { entryIn } from "../../base/maps.js";
import { isGzip } from "../../base/text-file.js";
import { type CallProfile, type Frame, type Routine, UNKNOWN_FUNCTION } from "../../model/call-profile.js";
import { countsTime } from "./units.js";

const HIGHEST_FIELD = 15;
const [VARINT, DELIMITED] = [0, 2];
const FIELDS_CHECKED = 4;

/** It has no signature, so its first fields must be those of a `Profile` message, and not text. */
export function isPprof(start: Buffer): boolean {
  const cursor = Cursor.over(start);
  try {
    for (let field = 0; field < FIELDS_CHECKED; field++) {
      const tag = cursor.u8();
      if (tag >> 3 === 0 || tag >> 3 > HIGHEST_FIELD || ![VARINT, DELIMITED].includes(tag & 7)) return false;
      const value = cursor.uleb();
      if ((tag & 7) === DELIMITED) cursor.take(value);
    }
  } catch {
    return false;
  }
  return start.subarray(0, cursor.position).some((byte) => byte > 0 && byte < 9);
}

/** Takes the default value of each sample, or else the last. */
export function readPprof(bytes: Buffer, profile: CallProfile, libraries: Libraries): void {
  let message: import("pprof-format").Profile;
  try {
    message = libraries
      .pprof()
      .Profile.decode(isGzip(bytes) ? gunzipSync(bytes, { maxOutputLength: MAX_BUFFERED_BYTES }) : bytes);
  } catch {
    throw new FormatError("damaged", "it cannot be decoded as pprof's protocol buffer");
  }
  const text = (index: number | bigint | undefined): string => message.stringTable.strings[Number(index)] ?? "";
  const byId = <Item extends { id: number | bigint }>(items: Item[]): Map<number, Item> =>
    new Map(items.map((item) => [Number(item.id), item]));
  const [functions, mappings] = [byId(message.function), byId(message.mapping)];
  const framesById = new Map<number, Frame[]>();
  for (const { id, line, mappingId } of message.location) {
    const module = posix.basename(text(mappings.get(Number(mappingId))?.filename));
    const frames = line.toReversed().map(({ functionId, line }, depth) => {
      const own = functions.get(Number(functionId));
      const routine = profile.routineOf(
        text(own?.name) || UNKNOWN_FUNCTION,
        module,
        text(own?.filename),
        Number(own?.startLine ?? 0),
      );
      return profile.frameOf(routine, routine.file, routine.file ? Number(line) : -1, depth > 0);
    });
    framesById.set(
      Number(id),
      frames.length > 0 ? frames : [profile.frameOf(profile.routineOf(UNKNOWN_FUNCTION, module))],
    );
  }
  const types = message.sampleType.map(({ type }) => text(type));
  const column = types.indexOf(text(message.defaultSampleType));
  profile.unit = types.at(column) ?? profile.unit;
  for (const { locationId, value } of message.sample)
    profile.add(
      profile.nodeOf(locationId.toReversed().flatMap((id) => framesById.get(Number(id)) ?? [])),
      Math.max(Number(value.at(column) ?? 0), 0),
    );
}

export function encodePprof(profile: CallProfile, demangle: (name: string) => string, libraries: Libraries): Buffer {
  const { Profile, StringTable } = libraries.pprof();
  const stringTable = new StringTable();
  const text = (value: string): number => stringTable.dedup(value.replace(/\p{Cs}/gu, "\ufffd"));
  const modules = new Map<string, number>();
  // pprof takes a line's file from its function, so a function is listed once for each file.
  const functions = new Map<Routine, Map<string, number>>();
  const listed: { id: number; name: number; systemName: number; filename: number; startLine: number }[] = [];
  const functionOf = ({ routine, file }: Frame): number =>
    entryIn(
      entryIn(functions, routine, () => new Map()),
      file,
      () =>
        listed.push({
          id: listed.length + 1,
          name: text(demangle(routine.name)),
          systemName: text(routine.name),
          filename: text(file),
          startLine: routine.line,
        }),
    );
  const locations = new Map<string, { id: number; mappingId: number; line: { functionId: number; line: number }[] }>();
  const locationOf = (frames: Frame[]): number =>
    entryIn(locations, frames.map(({ id }) => id).join(), () => ({
      id: locations.size + 1,
      mappingId: entryIn(modules, frames[0].routine.module, () => modules.size + 1),
      line: frames.toReversed().map((frame) => ({ functionId: functionOf(frame), line: frame.file ? frame.line : 0 })),
    })).id;
  const sample = [...profile.stacks()].map(({ frames, weight }) => {
    const groups: Frame[][] = [];
    for (const frame of frames) {
      if (frame.isInlined && groups.length > 0) groups[groups.length - 1].push(frame);
      else groups.push([frame]);
    }
    return { locationId: groups.map(locationOf).reverse(), value: [BigInt(Math.round(Math.min(weight, 2 ** 62)))] };
  });
  const described = { hasFunctions: true, hasFilenames: true, hasLineNumbers: true, hasInlineFrames: true };
  const message = new Profile({
    sampleType: [{ type: text(profile.unit), unit: text(countsTime(profile.unit) ? "nanoseconds" : "count") }],
    mapping: [...modules].map(([name, id]) => ({ id, filename: text(name), ...described })),
    sample,
    location: [...locations.values()],
    function: listed,
    stringTable,
  });
  return gzipSync(message.encode());
}
