// Makes the old code and data refer to the new code.

import type { Layout } from "../layout/plan.js";
import type { Survey } from "../survey/survey.js";
import { writeField } from "./assembly.js";
import { ENDBR64 } from "./counters.js";
import type { NewPlaces } from "./new-places.js";

const JUMP = 0xe9;
const JUMP_BYTES = 5;

/** `file` is a copy of the program's bytes. */
export function patchReferences(file: Buffer, survey: Survey, places: NewPlaces, layouts: Layout[]): void {
  const { image } = survey;
  for (const { references, tables, isOpaque } of survey.procedures) {
    for (const { kind, field, bytes, base, target } of isOpaque ? [] : references) {
      const { address } = kind === "address" ? places.pointer(target) : places.indirect(target);
      if (address !== target && bytes >= 4) writeField(file, image.offsetOf(field, bytes), bytes, address - base);
    }
    for (const { address, isRelative, targets } of tables)
      for (const [entry, target] of isRelative ? targets.entries() : [])
        writeField(file, image.offsetOf(address + 4 * entry, 4), 4, places.indirect(target).address - address);
  }
  for (const { offsets, target } of survey.pointers)
    for (const offset of offsets) writeField(file, offset, 8, places.pointer(target).address);
  for (const layout of layouts) redirectEntry(file, survey, places, layout);
}

/** For what still comes to the old address. If a jump does not fit, the old code runs, which is only slower. */
function redirectEntry(file: Buffer, { image }: Survey, places: NewPlaces, { graph }: Layout): void {
  const { start } = graph.procedure;
  const at = start + (image.bytesAt(start).subarray(0, 4).equals(ENDBR64) ? ENDBR64.length : 0);
  const end = at + JUMP_BYTES;
  // A block that only the first one leads to is never reached in the old code again.
  const entered = [
    ...graph.procedure.entrances,
    ...graph.blocks.flatMap(({ start: from, taken }) => (from > start && taken ? taken.address : [])),
  ];
  if (end > graph.procedure.end || entered.some((address) => address > start && address < end)) return;
  const offset = image.offsetOf(at, JUMP_BYTES);
  file[offset] = JUMP;
  writeField(file, offset + 1, 4, places.indirect(start).address - end);
}
