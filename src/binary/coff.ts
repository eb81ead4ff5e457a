import { FormatError } from "../base/cursor.js";
import { Fields, type FilePart, type ObjectFile, type Section } from "./object-file.js";

const MACHINES: Record<number, string> = { 332: "i386", 452: "arm", 34404: "x86_64", 42561: "arm64ec", 43620: "arm64" };
const SECTION_HEADER_BYTES = 40;
const LONGEST_SECTION_NAME = 256;

const isImage = (start: Buffer): boolean => start.toString("latin1", 0, 2) === "MZ";

/** The form for objects with more than 65,279 sections. Versions 0 and 1 are import stubs and the like. */
const isBigObject = (start: Buffer): boolean =>
  start.readUInt32LE(0) === 0xffff0000 && start.readUInt16LE(4) >= 2 && start.readUInt16LE(6) in MACHINES;

/** An object has no magic number: only a known machine, and no optional header. */
export function isCoff(start: Buffer): boolean {
  return (
    start.length >= 20 &&
    (isImage(start) || isBigObject(start) || (start.readUInt16LE(0) in MACHINES && start.readUInt16LE(16) === 0))
  );
}

/** A PE image or a COFF object. */
export class CoffFile implements ObjectFile {
  readonly format = "coff";
  readonly architecture: string;
  readonly littleEndian = true;
  readonly isLinked: boolean;
  private readonly sections: (Section & { name: string })[] = [];

  constructor(readonly contents: FilePart) {
    const start = contents.read(0, 20);
    this.isLinked = isImage(start);
    const isBig = isBigObject(start);
    const headerOffset = this.isLinked ? imageHeaderOffset(contents) : 0;
    const header = new Fields(contents.read(headerOffset, isBig ? 56 : 20), true);
    this.architecture = MACHINES[header.u16(isBig ? 6 : 0)] ?? "unknown";
    const count = isBig ? header.u32(44) : header.u16(2);
    const table = new Fields(
      contents.read(headerOffset + (isBig ? 56 : 20 + header.u16(16)), count * SECTION_HEADER_BYTES),
      true,
    );
    const stringsOffset = isBig ? header.u32(48) + 20 * header.u32(52) : header.u32(8) + 18 * header.u32(12);
    let strings: Fields | undefined;
    for (let at = 0; at < table.bytes.length; at += SECTION_HEADER_BYTES) {
      let name = table.text(at, 8);
      if (name.startsWith("/")) {
        strings ??= new Fields(contents.read(stringsOffset, contents.read(stringsOffset, 4).readUInt32LE(0)), true);
        name = strings.text(stringOffsetIn(name), LONGEST_SECTION_NAME);
      }
      // An image pads each section in the file; its size in memory is the true one.
      const size = this.isLinked ? Math.min(table.u32(at + 8), table.u32(at + 16)) : table.u32(at + 16);
      if (table.u32(at + 20) !== 0) this.sections.push({ name: name.split("$")[0], offset: table.u32(at + 20), size });
    }
  }

  sectionsNamed(name: string): Section[] {
    return this.sections.filter((section) => section.name === name);
  }

  /** Profiles of Windows programs are matched by their functions. */
  buildId(): undefined {
    return undefined;
  }
}

function imageHeaderOffset(contents: FilePart): number {
  const signature = contents.size < 64 ? contents.size : contents.read(60, 4).readUInt32LE(0);
  if (signature + 4 > contents.size || contents.read(signature, 4).toString("latin1") !== "PE\0\0")
    throw new FormatError("foreign", "it is not a PE image");
  return signature + 4;
}

/** `/123` in decimal, or for a far offset `//` and six digits of base 64. */
function stringOffsetIn(name: string): number {
  if (!name.startsWith("//")) return Number.parseInt(name.slice(1), 10) || 0;
  return Buffer.from(name.slice(2).padStart(8, "A"), "base64").reduce((offset, byte) => offset * 256 + byte, 0);
}
