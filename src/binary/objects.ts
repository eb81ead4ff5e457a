import { FormatError } from "../base/cursor.js";
import { isArchive, membersOf } from "./archive.js";
import { CoffFile, isCoff } from "./coff.js";
import { ElfFile, isElf } from "./elf.js";
import { isMachO, isUniversal, MachOFile, slicesOf } from "./mach-o.js";
import type { FilePart, ObjectFile } from "./object-file.js";

/** How many bytes `isBinary` needs to see. */
export const BINARY_SIGNATURE_BYTES = 20;

/** An archive in a slice of a universal binary, and room for archives of archives. */
const DEEPEST_NESTING = 4;

export interface ContainedObject {
  object: ObjectFile;
  /** Its name, if it is in an archive. */
  member: string | undefined;
  /** Its slice's architecture, if it is in a universal binary. */
  slice: string | undefined;
}

/** Lends the file that a thin archive names, for as long as the objects from it are in use. */
export type MemberOpener = (name: string) => Iterable<FilePart>;

export function isBinary(start: Buffer): boolean {
  return isElf(start) || isMachO(start) || isUniversal(start) || isArchive(start) || isCoff(start);
}

/** Every object in a binary of any kind. Members of an archive that are not objects are passed over. */
export function* objectsIn(contents: FilePart, openMember: MemberOpener): Generator<ContainedObject> {
  if (!isBinary(startOf(contents)))
    throw new FormatError("foreign", "it is not an ELF, Mach-O or COFF file, nor an archive");
  yield* walk(contents, openMember, { member: undefined, slice: undefined }, 0);
}

function* walk(
  contents: FilePart,
  openMember: MemberOpener,
  place: Omit<ContainedObject, "object">,
  depth: number,
): Generator<ContainedObject> {
  if (depth > DEEPEST_NESTING)
    throw new FormatError("damaged", `archives are nested more than ${DEEPEST_NESTING} deep`);
  const start = startOf(contents);
  if (isElf(start)) yield { object: new ElfFile(contents), ...place };
  else if (isMachO(start)) yield { object: new MachOFile(contents), ...place };
  else if (isUniversal(start)) {
    if (place.slice !== undefined) throw new FormatError("damaged", "one universal binary lies within another");
    for (const slice of slicesOf(contents))
      yield* walk(slice.contents, openMember, { ...place, slice: slice.architecture }, depth + 1);
  } else if (isArchive(start)) {
    for (const { name, contents: stored } of membersOf(contents)) {
      for (const member of stored ? [stored] : openMember(name))
        yield* walk(member, openMember, { ...place, member: name }, depth + 1);
    }
  } else if (isCoff(start)) yield { object: new CoffFile(contents), ...place };
}

function startOf(contents: FilePart): Buffer {
  return contents.read(0, Math.min(BINARY_SIGNATURE_BYTES, contents.size));
}
