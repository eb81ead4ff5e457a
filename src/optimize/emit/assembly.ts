// New code is a list of fragments. Most have a fixed size, but a branch is short or long by how far it goes, and padding
// depends on where it falls. Every branch starts short and only ever grows, so placing them again and again comes to an end.

import { FormatError } from "../../base/cursor.js";

/** A fragment, or a place whose address is known some other way. */
export interface Target {
  address: number;
}

/** A field that holds a target's address, or with `base` its distance from that offset in the fragment. */
export interface Fixup {
  at: number;
  bytes: number;
  base: number | undefined;
  target: Target;
}

export const ALWAYS = -1;

const SHORT_BRANCH = 2;
const NO_BYTES = new Uint8Array(0);
const NO_FIXUPS: Fixup[] = [];
const TRAP = 0xcc;
/** The instructions that do nothing, by their lengths. */
const NOPS = [
  "",
  "90",
  "6690",
  "0f1f00",
  "0f1f4000",
  "0f1f440000",
  "660f1f440000",
  "0f1f8000000000",
  "0f1f840000000000",
].map((hex) => Buffer.from(hex, "hex"));

/** With no more said, it is a label. */
export class Fragment implements Target {
  address = 0;
  size = 0;
  bytes: Uint8Array = NO_BYTES;
  fixups: Fixup[] = NO_FIXUPS;
  /** Where a branch goes. */
  target: Target | undefined = undefined;
  condition: number = ALWAYS;
  /** Padding reaches to a multiple of this, unless that takes more than `mostPadding`. */
  boundary = 0;
  mostPadding = 0;
  /** The old address at which the frame is as it is here. */
  origin: number | undefined = undefined;
  /** Its bytes are the old ones from `origin` on. */
  isCopy = false;

  static ofBytes(bytes: Uint8Array, fixups: Fixup[] = NO_FIXUPS, origin?: number, isCopy = false): Fragment {
    return Object.assign(new Fragment(), { bytes, size: bytes.length, fixups, origin, isCopy });
  }

  static ofBranch(condition: number, target: Target, origin?: number): Fragment {
    const branch = Object.assign(new Fragment(), { condition, target, origin, size: SHORT_BRANCH });
    if (!(target instanceof Fragment)) branch.lengthen();
    return branch;
  }

  static ofPadding(boundary: number, mostPadding: number = boundary): Fragment {
    return Object.assign(new Fragment(), { boundary, mostPadding });
  }

  lengthen(): void {
    this.size = this.condition === ALWAYS ? 5 : 6;
  }
}

/** Gives each fragment its address, and returns the address after the last. */
export function place(fragments: Fragment[], start: number): number {
  const short = fragments.filter(({ target, size }) => target && size === SHORT_BRANCH);
  for (;;) {
    let address = start;
    for (const fragment of fragments) {
      const { boundary } = fragment;
      if (boundary > 0) {
        const padding = (boundary - (address % boundary)) % boundary;
        fragment.size = padding <= fragment.mostPadding ? padding : 0;
      }
      fragment.address = address;
      address += fragment.size;
    }
    let hasGrown = false;
    for (const branch of short) {
      const distance = (branch.target?.address ?? 0) - branch.address - SHORT_BRANCH;
      if (branch.size > SHORT_BRANCH || (distance >= -128 && distance < 128)) continue;
      branch.lengthen();
      hasGrown = true;
    }
    if (!hasGrown) return address;
  }
}

/** Every target must have its address by now. */
export function encode(fragments: Fragment[], start: number, end: number): Buffer {
  const code = Buffer.alloc(end - start, TRAP);
  for (const { address, size, bytes, fixups, target, condition, boundary } of fragments) {
    const at = address - start;
    if (target) {
      const opcode =
        size === SHORT_BRANCH
          ? [condition === ALWAYS ? 0xeb : 0x70 | condition]
          : condition === ALWAYS
            ? [0xe9]
            : [0x0f, 0x80 | condition];
      code.set(opcode, at);
      writeField(code, at + opcode.length, size - opcode.length, target.address - address - size);
    } else if (boundary > 0)
      for (let done = 0; done < size; done += NOPS.length - 1)
        code.set(NOPS[Math.min(size - done, NOPS.length - 1)], at + done);
    else code.set(bytes, at);
    for (const fixup of fixups)
      writeField(
        code,
        at + fixup.at,
        fixup.bytes,
        fixup.target.address - (fixup.base === undefined ? 0 : address + fixup.base),
      );
  }
  return code;
}

export function writeField(bytes: Buffer, at: number, width: number, value: number): void {
  if (width === 8) bytes.writeBigInt64LE(BigInt(value), at);
  else if (Math.abs(value + 0.5) < 2 ** (8 * width - 1)) bytes.writeIntLE(value, at, width);
  else
    throw new FormatError("foreign", "its data is so large that new code would lie over 2 GB from what it refers to");
}
