// Makes the new program from a plan: emit, place, patch, describe, write.

import { createHash } from "node:crypto";
import { FormatError } from "../base/cursor.js";
import { version } from "../base/version.js";
import { DT, dynamicEntriesOf } from "../binary/relocations.js";
import { encode, Fragment, place, writeField } from "./emit/assembly.js";
import { CodeEmitter, type Part } from "./emit/code-emitter.js";
import { Counters } from "./emit/counters.js";
import { CountingRuntime } from "./emit/counting-runtime.js";
import { type Changes, ElfWriter, type Extent, type NewSection } from "./emit/elf-writer.js";
import { NewPlaces } from "./emit/new-places.js";
import { patchReferences } from "./emit/patches.js";
import { alignUp, PAGE_BYTES, SEGMENT_FLAGS, SegmentTable } from "./emit/segments.js";
import { unwindTablesOf } from "./emit/unwind-tables.js";
import type { Layout } from "./layout/plan.js";
import { codeStampOf, FdataNames } from "./profile/fdata-names.js";
import { MARK_SECTION } from "./survey/image.js";
import type { Survey } from "./survey/survey.js";

export interface Rewritten {
  file: Buffer;
  /** Of the parts that the profile found hot. */
  hotBytes: number;
}

/** With `profileOut`, it is a counting build that writes that file. Throws a FormatError if the program has no room for it. */
export function rewrite(survey: Survey, layouts: Layout[], profileOut: string | undefined): Rewritten {
  const { image, frame } = survey;
  const places = new NewPlaces(layouts);
  const counters =
    profileOut === undefined ? undefined : new Counters(survey, places, new FdataNames(image, survey.procedures));
  const mark = counters && CountingRuntime.markOf(counters, codeStampOf(image));
  for (const { graph } of layouts) counters?.prepare(graph);
  const { fragments, parts, hotEnd } = emitAll(survey, places, counters, layouts);
  const finisher = counters && finisherOf(survey);
  const runtime =
    counters &&
    mark &&
    finisher &&
    new CountingRuntime(counters, mark, profileOut ?? "", places.indirect(finisher.target));
  const all = [...fragments, ...(runtime?.fragments ?? [])];

  const table = new SegmentTable(image, runtime ? 3 : 2, frame !== undefined);
  const start = table.firstAddress;
  const end = place(all, start);
  const constants = alignUp(end, PAGE_BYTES);
  table.placeDisplaced(constants);
  const texts = alignUp(constants + table.displacedBytes, 8);
  const textsEnd = texts + (runtime?.constants.length ?? 0);
  const unwind = frame && unwindTablesOf(frame, parts, places, alignUp(textsEnd, 8));
  const constantsEnd = unwind ? unwind.header.address + unwind.header.bytes.length : textsEnd;
  const variables = alignUp(constantsEnd, PAGE_BYTES);
  runtime?.placeData(texts, variables);
  const code = encode(all, start, end);

  const patched = Buffer.from(image.bytes);
  patchReferences(patched, survey, places, layouts);
  for (const offset of finisher?.offsets ?? []) writeField(patched, offset, 8, runtime?.start.address ?? 0);
  renewBuildId(patched, survey, code);

  const hotBytes = hotEnd.address - start;
  const readOnly = { flags: SEGMENT_FLAGS.constants, alignment: 4 };
  const sections: NewSection[] = [
    { name: ".text.hot", flags: SEGMENT_FLAGS.code, address: start, alignment: 64, bytes: code.subarray(0, hotBytes) },
    {
      name: ".text.cold",
      flags: SEGMENT_FLAGS.code,
      address: hotEnd.address,
      alignment: 1,
      bytes: code.subarray(hotBytes),
    },
    { name: MARK_SECTION, address: 0, alignment: 1, bytes: Buffer.from(`Rewritten by Arcwise ${version}\0`) },
  ];
  const segmentOf = (flags: number, address: number, bytes: number): Changes["segments"][number] => ({
    flags,
    address,
    fileBytes: bytes,
    memoryBytes: bytes,
  });
  const segments = [
    segmentOf(SEGMENT_FLAGS.code, start, end - start),
    segmentOf(SEGMENT_FLAGS.constants, constants, constantsEnd - constants),
  ];
  if (unwind)
    sections.push(
      { name: ".gcc_except_table.new", ...readOnly, ...unwind.exceptions },
      { name: ".eh_frame", ...readOnly, ...unwind.frame },
      { name: ".eh_frame_hdr", ...readOnly, ...unwind.header },
    );
  const symbols = symbolsOf(parts);
  if (runtime) {
    sections.push(
      { name: ".rodata.counts", ...readOnly, address: texts, bytes: runtime.constants },
      {
        name: ".bss.counts",
        flags: SEGMENT_FLAGS.variables,
        address: variables,
        alignment: 8,
        bytes: runtime.variableBytes,
      },
    );
    segments.push({ ...segmentOf(SEGMENT_FLAGS.variables, variables, runtime.variableBytes), fileBytes: 0 });
    symbols.newSymbols.push({
      name: "__arcwise_write_profile",
      address: runtime.start.address,
      size: end - runtime.start.address,
    });
  }
  const filled = sections.filter(({ bytes }) => typeof bytes === "number" || bytes.length > 0);
  const changes: Changes = { ...symbols, sections: filled, segments, unwindHeader: unwind?.header };
  return { file: new ElfWriter(image, table, changes).write(patched), hotBytes };
}

function emitAll(
  survey: Survey,
  places: NewPlaces,
  counters: Counters | undefined,
  layouts: Layout[],
): Pick<CodeEmitter, "fragments" | "parts"> & { hotEnd: Fragment } {
  let work = 0;
  for (const { graph } of layouts) for (const { count, instructions } of graph.blocks) work += count * instructions;
  const emitter = new CodeEmitter(survey, places, counters, work);
  const hotEnd = new Fragment();
  for (const { graph, main, isHot } of layouts) if (isHot) emitter.emit(graph, main, false);
  emitter.fragments.push(hotEnd);
  for (const { graph, main, isHot } of layouts) if (!isHot) emitter.emit(graph, main, false);
  for (const { graph, cold } of layouts) emitter.emit(graph, cold, true);
  return { fragments: emitter.fragments, parts: emitter.parts, hotEnd };
}

/** The first of `.fini_array` runs last. */
function finisherOf({ image, pointers }: Survey): { target: number; offsets: number[] } {
  const first = image.elf.section(".fini_array")?.address;
  const entry = dynamicEntriesOf(image.elf).find(({ tag }) => tag === DT.fini);
  const finisher =
    pointers.find(({ address }) => address === first) ?? (entry && { target: entry.value, offsets: [entry.offset] });
  if (!finisher)
    throw new FormatError(
      "foreign",
      "it runs nothing at its exit, so a counting build could not write its profile, and needs perf instead",
    );
  return finisher;
}

/** The old code keeps a name too, so that a profiler shows if it still runs. */
function symbolsOf(parts: Part[]): Pick<Changes, "functions" | "newSymbols"> {
  const symbols: Pick<Changes, "functions" | "newSymbols"> = { functions: new Map(), newSymbols: [] };
  for (const { graph, isCold, fragments } of parts) {
    const { name, start, size, keepsAddress } = graph.procedure;
    const [{ address }] = fragments;
    const extent: Extent = { address, size: fragments[fragments.length - 1].address - address };
    symbols.newSymbols.push(
      isCold ? { name: `${name}.cold.0`, ...extent } : { name: `${name}.old`, address: start, size },
    );
    if (!isCold) symbols.functions.set(start, { ...extent, keepsAddress });
  }
  return symbols;
}

/** perf and debuggers would take the old build's symbols for a file with its id. */
function renewBuildId(file: Buffer, { image }: Survey, code: Buffer): void {
  const old = Buffer.from(image.program.buildId ?? "", "hex");
  const notes = image.elf.sections.filter(({ name, hasBytes }) => hasBytes && name.startsWith(".note"));
  for (const section of old.length > 0 ? notes : []) {
    const at = image.elf.bytesOf(section).indexOf(old);
    if (at >= 0)
      createHash("sha512")
        .update(old)
        .update(code)
        .digest()
        .copy(file, section.offset + at, 0, old.length);
  }
}
