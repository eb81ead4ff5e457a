import { FormatError } from "../../base/cursor.js";
import { md5Key } from "../../base/md5.js";
import { decodeText } from "../../base/text.js";
import { highHalf, joinHalves, lowHalf } from "../../base/uint64.js";
import { inflate } from "../../base/zlib.js";

const SEPARATOR = 1;
const MOST_UNPACKED_BYTES = 1 << 30;

const key = new Int32Array(2);

/** Instrumentation puts its file before a static function's name. */
export function withoutFile(name: string): string {
  return name.replace(/^.*\.[\w+-]+[;:](?=[^:])/, "");
}

function keyOfName(name: Uint8Array): bigint {
  md5Key(name, 0, name.length, key);
  return joinHalves(key[0], key[1]);
}

interface Entry {
  high: number;
  name: Uint8Array;
  next: Entry | undefined;
}

/** Symbols' names, by the MD5 keys with which profiles and mappings refer to them. */
export class SymbolNames {
  private readonly byLowHalf = new Map<number, Entry>();
  private readonly unread: Uint8Array[] = [];
  /** Programs that share a library share its runs, byte for byte. */
  private readonly runsRead = new Set<string>();

  /** Most jobs need no names, so a section is unpacked only at the first look-up, which throws a FormatError if it is damaged. */
  addSection(section: Uint8Array): void {
    this.unread.push(section);
  }

  /** Returns the key. */
  add(name: Uint8Array): bigint {
    const added = keyOfName(name);
    this.set(key[0], key[1], name);
    return added;
  }

  set(low: number, high: number, name: Uint8Array): void {
    const first = this.byLowHalf.get(low);
    for (let entry = first; entry; entry = entry.next) if (entry.high === high) return;
    this.byLowHalf.set(low, { high, name, next: first });
  }

  get(low: number, high: number): Uint8Array | undefined {
    if (this.unread.length > 0) this.readSections();
    let entry = this.byLowHalf.get(low);
    while (entry && entry.high !== high) entry = entry.next;
    return entry?.name;
  }

  textOf(of: bigint): string | undefined {
    const name = this.get(lowHalf(of), highHalf(of));
    return name && decodeText(name);
  }

  private readSections(): void {
    for (let section = this.unread.pop(); section; section = this.unread.pop()) {
      for (const run of runsIn(section)) {
        const identity = Buffer.from(run.stored.buffer, run.stored.byteOffset, run.stored.length).toString("latin1");
        if (this.runsRead.has(identity)) continue;
        for (const name of namesInRun(run)) {
          md5Key(name, 0, name.length, key);
          this.set(key[0], key[1], name);
        }
        this.runsRead.add(identity);
      }
    }
  }
}

export function namesIn(section: Uint8Array): Uint8Array[] {
  return runsIn(section).flatMap(namesInRun);
}

/** One translation unit's names. */
interface Run {
  stored: Uint8Array;
  /** Undefined if it is not packed. */
  unpackedSize: number | undefined;
}

// section := (size packed-size bytes padding)*, where a packed size of 0 means not packed
function runsIn(section: Uint8Array): Run[] {
  const runs: Run[] = [];
  let at = 0;
  const nextSize = (): number => {
    let size = 0;
    for (let scale = 1; at < section.length && scale < 2 ** 35; scale *= 128) {
      size += (section[at] & 0x7f) * scale;
      if (section[at++] < 0x80) return size;
    }
    throw damagedNames("stop in the middle");
  };
  while (at < section.length) {
    if (section[at] === 0) {
      at++;
      continue;
    }
    const size = nextSize();
    const packedSize = nextSize();
    runs.push({
      stored: section.subarray(at, at + (packedSize || size)),
      unpackedSize: packedSize > 0 ? size : undefined,
    });
    at += packedSize || size;
    if (at > section.length) throw damagedNames("run past their section");
  }
  return runs;
}

function namesInRun({ stored, unpackedSize }: Run): Uint8Array[] {
  const run = unpackedSize === undefined ? stored : inflate(stored, Math.min(unpackedSize, MOST_UNPACKED_BYTES));
  if (!run) throw damagedNames(`do not unpack, or not within the limit of ${MOST_UNPACKED_BYTES} bytes`);
  const { buffer, byteOffset, length } = run;
  const names: Uint8Array[] = [];
  for (let start = 0, end = 0; start < length; start = end + 1) {
    for (end = start; end < length && run[end] !== SEPARATOR; ) end++;
    names.push(new Uint8Array(buffer, byteOffset + start, end - start));
  }
  return names;
}

/** The section that holds some names, not packed. */
export function sectionOfNames(names: Uint8Array[]): Buffer {
  if (names.length === 0) return Buffer.alloc(0);
  const run = Buffer.concat(names.flatMap((name) => [Buffer.of(SEPARATOR), name])).subarray(1);
  const size: number[] = [];
  for (let rest = run.length; rest > 0; rest >>>= 7) size.push(rest > 0x7f ? (rest & 0x7f) | 0x80 : rest);
  return Buffer.concat([Buffer.of(...size, 0), run]);
}

function damagedNames(cause: string): FormatError {
  return new FormatError("damaged", `its function names ${cause}`);
}
