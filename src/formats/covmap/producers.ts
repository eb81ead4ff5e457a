import type { ObjectFile } from "../../binary/object-file.js";

const LARGEST_COMMENT = 1 << 16;
const FIRST_CLANG_TO_FOLD_ONE_SIDE = 20;

export interface Producers {
  /** Such as `Clang 19.1` and `rustc 1.95`. Only ELF files say. */
  names: string[];
  /** The major versions of those that are Clang. */
  clangReleases: number[];
  /** Whether a branch with one side that is always zero has only the other to cover. */
  foldsOneSide: boolean;
}

/** Where each tool that made a part of an ELF file signs. */
export function commentOf(object: ObjectFile): string {
  const [section] = object.sectionsNamed(".comment");
  if (!section || section.size > LARGEST_COMMENT) return "";
  return object.contents.read(section.offset, section.size).toString("latin1");
}

/** The mapping's version has not changed since Clang 18, but what its zeros mean has. */
export function producersOf(object: ObjectFile): Producers {
  const found = [...commentOf(object).matchAll(/(clang|rustc) version (\d+)\.(\d+)/g)];
  const names = found.map(([, tool, major, minor]) => `${tool === "clang" ? "Clang" : tool} ${major}.${minor}`);
  const clangReleases = found.filter(([, tool]) => tool === "clang").map(([, , major]) => Number(major));
  return {
    names: [...new Set(names)],
    clangReleases,
    foldsOneSide: clangReleases.every((release) => release >= FIRST_CLANG_TO_FOLD_ONE_SIDE),
  };
}
