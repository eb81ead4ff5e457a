import { FormatError } from "../base/cursor.js";
import { decodeText } from "../base/text.js";
import type { FilePart } from "./object-file.js";

const MAGIC = "!<arch>\n";
const THIN_MAGIC = "!<thin>\n";
const HEADER_BYTES = 60;

export interface Member {
  name: string;
  /** Undefined in a thin archive, whose members are the files that it names. */
  contents: FilePart | undefined;
}

export function isArchive(start: Buffer): boolean {
  return [MAGIC, THIN_MAGIC].includes(start.toString("latin1", 0, MAGIC.length));
}

/** The members of a GNU, BSD or Windows archive, without its indexes. */
export function* membersOf(archive: FilePart): Generator<Member> {
  const isThin = archive.read(0, MAGIC.length).toString("latin1") === THIN_MAGIC;
  let longNames: Buffer = Buffer.alloc(0);
  for (let at = MAGIC.length; at < archive.size; at += at % 2) {
    const header = archive.read(at, HEADER_BYTES);
    const field = decodeText(header, 0, 16).trimEnd();
    const digits = header.toString("latin1", 48, 58).trim();
    if (!/^\d+$/.test(digits)) throw new FormatError("damaged", `the member at byte ${at} has no size`);
    const isIndex = /^\/(?!\d)/.test(field);
    const contents = isThin && !isIndex ? undefined : archive.part(at + HEADER_BYTES, Number(digits));
    at += HEADER_BYTES + (contents?.size ?? 0);
    if (field === "//" && contents) longNames = contents.read(0, contents.size);
    else if (contents && /^#1\/\d+$/.test(field)) {
      // BSD puts a long name before the member's bytes.
      const nameBytes = Number(field.slice(3));
      const name = decodeText(contents.read(0, nameBytes)).replace(/\0+$/, "");
      yield { name, contents: contents.part(nameBytes, contents.size - nameBytes) };
    } else if (!isIndex) {
      yield {
        name: (field.startsWith("/") ? longName(longNames, Number.parseInt(field.slice(1), 10)) : field).replace(
          /\/$/,
          "",
        ),
        contents,
      };
    }
  }
}

function longName(names: Buffer, start: number): string {
  let end = start;
  while (end < names.length && names[end] !== 0x0a && names[end] !== 0) end++;
  return decodeText(names.subarray(start, end));
}
