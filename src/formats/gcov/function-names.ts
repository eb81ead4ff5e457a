import type { ByteSource } from "../../base/cursor.js";
import { entryIn } from "../../base/maps.js";
import { Fields } from "../../binary/object-file.js";
import type { Program } from "../../binary/program.js";
import { NotesReader } from "./notes-reader.js";

const PREFIX = "__gcov_.";

/** What a counts file's record must agree with. */
export interface GcovFunction {
  name: string;
  graphChecksum: number;
}

/**
 * A counts file knows a function only by its ident, and -fprofile-generate writes no notes. But the program has a
 * `gcov_fn_info` for each function, under its name: a pointer, the ident, and the checksums of its line and its graph.
 */
export function functionsByIdent(program: Program): Map<number, GcovFunction> {
  const { elf } = program;
  const functions = new Map<number, GcovFunction>();
  const contents = new Map<number, Fields>();
  for (const { name, address, section: number } of program.symbols()) {
    const section = elf.sections[number];
    if (!section?.hasBytes || !name.startsWith(PREFIX)) continue;
    const fields = entryIn(contents, number, () => new Fields(elf.bytesOf(section), elf.littleEndian));
    const at = address - section.address + (elf.isWide ? 8 : 4);
    functions.set(fields.u32(at), { name: name.slice(PREFIX.length), graphChecksum: fields.u32(at + 8) });
  }
  return functions;
}

export function namesInNotes(source: ByteSource): Map<number, string> {
  const reader = new NotesReader();
  const header = reader.open(source, () => 0);
  const names = new Map<number, string>();
  for (let notes = reader.next(header); notes; notes = reader.next(header))
    names.set(notes.ident >>> 0, reader.functionName());
  return names;
}
