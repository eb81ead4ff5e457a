import { FormatError } from "../base/cursor.js";
import { Fields, type FilePart, type ObjectFile, type Section } from "./object-file.js";

const MH_MAGIC = 0xfeedface;
const MH_MAGIC_64 = 0xfeedfacf;
const FAT_MAGIC = 0xcafebabe;
const FAT_MAGIC_64 = 0xcafebabf;
/** Java's class files start as universal binaries do, and go on with a version from 45 up. */
const MOST_SLICES = 44;
const MH_OBJECT = 1;
const LC_SEGMENT = 0x1;
const LC_SEGMENT_64 = 0x19;

const CPU_TYPES: Record<number, string> = {
  7: "i386",
  12: "arm",
  18: "ppc",
  16777223: "x86_64",
  16777228: "arm64",
  16777234: "ppc64",
  33554444: "arm64_32",
};
const CPU_SUBTYPES: Record<string, string> = {
  "x86_64 8": "x86_64h",
  "arm64 2": "arm64e",
  "arm 6": "armv6",
  "arm 9": "armv7",
  "arm 11": "armv7s",
  "arm 12": "armv7k",
};

function architectureOf(type: number, subtype: number): string {
  const family = CPU_TYPES[type] ?? "unknown";
  return CPU_SUBTYPES[`${family} ${subtype & 0xffffff}`] ?? family;
}

export function isMachO(start: Buffer): boolean {
  return (
    start.length >= 4 &&
    [start.readUInt32LE(0), start.readUInt32BE(0)].some((magic) => magic === MH_MAGIC || magic === MH_MAGIC_64)
  );
}

export function isUniversal(start: Buffer): boolean {
  return (
    start.length >= 8 &&
    [FAT_MAGIC, FAT_MAGIC_64].includes(start.readUInt32BE(0)) &&
    start.readUInt32BE(4) <= MOST_SLICES
  );
}

/** Each slice is a Mach-O file or an archive. */
export function slicesOf(contents: FilePart): { architecture: string; contents: FilePart }[] {
  const header = new Fields(contents.read(0, 8), false);
  const isWide = header.u32(0) === FAT_MAGIC_64;
  const entrySize = isWide ? 32 : 20;
  const table = new Fields(contents.read(8, header.u32(4) * entrySize), false);
  return Array.from({ length: header.u32(4) }, (_, index) => {
    const at = index * entrySize;
    return {
      architecture: architectureOf(table.u32(at), table.u32(at + 4)),
      contents: contents.part(table.word(at + 8, isWide), table.word(at + (isWide ? 16 : 12), isWide)),
    };
  });
}

export class MachOFile implements ObjectFile {
  readonly format = "mach-o";
  readonly architecture: string;
  readonly littleEndian: boolean;
  readonly isLinked: boolean;
  private readonly sections: (Section & { name: string })[] = [];

  constructor(readonly contents: FilePart) {
    const start = contents.read(0, 28);
    this.littleEndian = start[0] !== MH_MAGIC >>> 24;
    const header = new Fields(start, this.littleEndian);
    this.architecture = architectureOf(header.u32(4), header.u32(8));
    this.isLinked = header.u32(12) !== MH_OBJECT;
    const commands = new Fields(
      contents.read(header.u32(0) === MH_MAGIC_64 ? 32 : 28, header.u32(20)),
      this.littleEndian,
    );
    for (let at = 0, left = header.u32(16); left > 0; left--, at += commands.u32(at + 4)) {
      if (commands.u32(at + 4) < 8) throw new FormatError("damaged", "a load command has no size");
      const kind = commands.u32(at);
      if (kind === LC_SEGMENT || kind === LC_SEGMENT_64) this.addSegment(commands, at, kind === LC_SEGMENT_64);
    }
  }

  sectionsNamed(name: string): Section[] {
    return this.sections.filter((section) => section.name === name);
  }

  /** The profile runtime records no id on Apple's systems. */
  buildId(): undefined {
    return undefined;
  }

  private addSegment(commands: Fields, segment: number, isWide: boolean): void {
    const count = commands.u32(segment + (isWide ? 64 : 48));
    for (let index = 0, at = segment + (isWide ? 72 : 56); index < count; index++, at += isWide ? 80 : 68) {
      const offset = commands.u32(at + (isWide ? 48 : 40));
      // A section that is only zeros, or that a debug companion leaves out, has no offset.
      if (offset !== 0)
        this.sections.push({
          name: commands.text(at, 16),
          offset,
          size: commands.word(at + (isWide ? 40 : 36), isWide),
        });
    }
  }
}
