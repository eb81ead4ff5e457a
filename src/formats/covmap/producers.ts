import type { ObjectFile } from "../../binary/object-file.js";

const LARGEST_COMMENT = 1 << 16;
const FIRST_CLANG_TO_FOLD_ONE_SIDE = 20;

export interface Producers {
  /** Such as `Clang 19.1` and `rustc 1.95`. Only ELF files say. */
  names: string[];
  /** Whether a branch with one side that is always zero has only the other to cover. */
  foldsOneSide: boolean;
}

/** The mapping's version has not changed since Clang 18, but what its zeros mean has. */
export function producersOf(object: ObjectFile): Producers {
  const [section] = object.sectionsNamed(".comment");
  const comment =
    section && section.size <= LARGEST_COMMENT
      ? object.contents.read(section.offset, section.size).toString("latin1")
      : "";
  const found = [...comment.matchAll(/(clang|rustc) version (\d+)\.(\d+)/g)].map(([, tool, major, minor]) => ({
    name: `${tool === "clang" ? "Clang" : tool} ${major}.${minor}`,
    isOld: tool === "clang" && Number(major) < FIRST_CLANG_TO_FOLD_ONE_SIDE,
  }));
  return { names: [...new Set(found.map(({ name }) => name))], foldsOneSide: !found.some(({ isOld }) => isOld) };
}
