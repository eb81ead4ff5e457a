import { entryIn } from "../../base/maps.js";
import { Fields } from "../../binary/object-file.js";
import type { Program } from "../../binary/program.js";

const PREFIX = "__gcov_.";

/**
 * A counts file knows a function only by its ident, and -fprofile-generate writes no notes. But the program has a
 * `gcov_fn_info` for each function, under its name: a pointer, and then the ident.
 */
export function namesByIdent(program: Program): Map<number, string> {
  const { elf } = program;
  const names = new Map<number, string>();
  const contents = new Map<number, Fields>();
  for (const { name, address, section: number } of program.symbols()) {
    const section = elf.sections[number];
    if (!section?.hasBytes || !name.startsWith(PREFIX)) continue;
    const fields = entryIn(contents, number, () => new Fields(elf.bytesOf(section), elf.littleEndian));
    names.set(fields.u32(address - section.address + (elf.isWide ? 8 : 4)), name.slice(PREFIX.length));
  }
  return names;
}
