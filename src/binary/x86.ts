// Finds where each part of an x86 instruction lies, without asking what it does:
//
//   prefix* (rex | vex | evex | xop)? escape? opcode (modrm sib? displacement?)? immediate?
//
// iced-x86 knows far more, but takes longer to load than this takes to decode a large program.

/**
 * A letter for each opcode, 16 to a row. `m` has a ModRM byte; `1`, `2` and `3` an immediate of that many bytes; `z` one
 * of the operand's size, up to 4; `B` and `Z` a ModRM byte and an immediate. `p` is a prefix, `!` is no instruction, and
 * `?` needs more thought.
 */
const ONE_BYTE = [
  "mmmm1z..mmmm1z.?",
  "mmmm1z..mmmm1z..",
  "mmmm1zp.mmmm1zp.",
  "mmmm1zp.mmmm1zp.",
  "................",
  "................",
  "..?mppppzZ1B....",
  "1111111111111111",
  "BZBBmmmmmmmmmmm?",
  "..........?.....",
  "????....1z......",
  "11111111????????",
  "BB2.??BZ3.2..1..",
  "mmmm11..mmmmmmmm",
  "11111111???1....",
  "p.pp..??......mm",
].join("");

/** After 0F. */
const TWO_BYTES = [
  "mmmm!.....!.!m.B",
  "mmmmmmmmmmmmmmmm",
  "mmmm!!!!mmmmmmmm",
  "......!.?!?!!!!!",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
  "BBBBmmm.mm!!mmmm",
  "????????????????",
  "mmmmmmmmmmmmmmmm",
  "...mBmmm...mBmmm",
  "mmmmmmmmmmBmmmmm",
  "mmBmBBBm........",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
].join("");

const GONE_IN_64_BITS = new Set([
  0x06, 0x07, 0x0e, 0x16, 0x17, 0x1e, 0x1f, 0x27, 0x2f, 0x37, 0x3f, 0x60, 0x61, 0x82, 0x9a, 0xce, 0xd4, 0xd5, 0xd6,
  0xea,
]);
const LONGEST = 15;
const REX_W = 8;
/** How many bytes follow the first of a VEX, EVEX or XOP prefix. */
const VECTOR_PREFIXES: Record<number, number> = { 197: 1, 196: 2, 143: 2, 98: 3 };
const XOP_MAPS = { byteImmediate: 8, wordImmediate: 10 } as const;

/** The parts of the instruction that was decoded last. Offsets count from its start. */
export class X86Instruction {
  length = 0;
  /** 0 for one-byte opcodes, 1 after 0F, 2 after 0F 38, and 3 after 0F 3A. */
  map = 0;
  opcode = 0;
  isVector = false;
  /** 0 if there is none. */
  rex = 0;
  /** -1 if there is none. */
  modrm = -1;
  sib = -1;
  displacementAt = 0;
  displacementBytes = 0;
  /** It ends the instruction. A branch's distance counts as one. */
  immediateBytes = 0;
  private hasShortOperands = false;
  private hasShortAddresses = false;

  constructor(private readonly isWide: boolean) {}

  /** The middle field of ModRM, which for some opcodes chooses the operation. */
  get operation(): number {
    return (this.modrm >> 3) & 7;
  }

  get isRelativeToItself(): boolean {
    return this.isWide && this.modrm >= 0 && (this.modrm & 0xc7) === 5;
  }

  /** Returns false if there is no instruction at `start`. */
  decode(bytes: Uint8Array, start: number): boolean {
    let at = this.readPrefixes(bytes, start);
    this.opcode = bytes[at++];
    this.map = this.displacementBytes = 0;
    this.modrm = this.sib = -1;
    let shape = this.isWide && GONE_IN_64_BITS.has(this.opcode) ? "!" : ONE_BYTE[this.opcode];
    // Outside 64-bit code these are older instructions, unless the next byte is impossible for those.
    this.isVector =
      shape === "?" &&
      this.opcode in VECTOR_PREFIXES &&
      (this.opcode === 0x8f ? (bytes[at] & 0x38) !== 0 : this.isWide || bytes[at] >= 0xc0);
    if (this.isVector) {
      this.map = this.opcode === 0xc5 ? 1 : bytes[at] & (this.opcode === 0x62 ? 0x07 : 0x1f);
      at += VECTOR_PREFIXES[this.opcode];
    } else if (this.opcode === 0x0f)
      this.map = bytes[at] === 0x38 || bytes[at] === 0x3a ? 2 + ((bytes[at++] >> 1) & 1) : 1;
    if (this.isVector || this.map !== 0) {
      this.opcode = bytes[at++];
      shape =
        this.map === 1
          ? TWO_BYTES[this.opcode]
          : this.map === 3 || this.map === XOP_MAPS.byteImmediate
            ? "B"
            : this.map === XOP_MAPS.wordImmediate
              ? "Z"
              : "m";
      if (this.isVector && this.opcode !== 0x77 && shape !== "B" && shape !== "Z") shape = "m";
    }
    if (shape === "m" || shape === "B" || shape === "Z" || (shape === "?" && this.hasModrm()))
      at = this.readAddress(bytes, start, at);
    this.immediateBytes = this.immediateBytesOf(shape);
    this.length = at + this.immediateBytes - start;
    return shape !== "!" && this.length <= LONGEST && start + this.length <= bytes.length;
  }

  private readPrefixes(bytes: Uint8Array, start: number): number {
    this.hasShortOperands = this.hasShortAddresses = false;
    this.rex = 0;
    let at = start;
    for (; at < bytes.length && at < start + LONGEST; at++) {
      const byte = bytes[at];
      const isRex = this.isWide && byte >> 4 === 4;
      if (!isRex && ONE_BYTE[byte] !== "p") break;
      this.rex = isRex ? byte : 0;
      if (byte === 0x66) this.hasShortOperands = true;
      if (byte === 0x67) this.hasShortAddresses = true;
    }
    return at;
  }

  private hasModrm(): boolean {
    return this.map === 0 && (this.opcode in VECTOR_PREFIXES || this.opcode === 0xf6 || this.opcode === 0xf7);
  }

  private readAddress(bytes: Uint8Array, start: number, from: number): number {
    let at = from;
    this.modrm = bytes[at++];
    const mode = this.modrm >> 6;
    let base = this.modrm & 7;
    if (mode === 3) return at;
    if (this.hasShortAddresses && !this.isWide) this.displacementBytes = mode === 0 && base === 6 ? 2 : mode;
    else {
      if (base === 4) this.sib = bytes[at++];
      if (base === 4) base = this.sib & 7;
      this.displacementBytes = mode === 1 ? 1 : mode === 2 || base === 5 ? 4 : 0;
    }
    this.displacementAt = at - start;
    return at + this.displacementBytes;
  }

  private immediateBytesOf(shape: string): number {
    const operandBytes = this.hasShortOperands && !(this.rex & REX_W) ? 2 : 4;
    if (shape === "m" || shape === ".") return 0;
    if (shape === "1" || shape === "B") return 1;
    if (shape === "z" || shape === "Z") return operandBytes;
    if (shape !== "?") return Number(shape) || 0;
    const { opcode, isWide } = this;
    if (this.map === 1 || opcode === 0xe8 || opcode === 0xe9) return isWide ? 4 : operandBytes;
    if (opcode >= 0xb8 && opcode <= 0xbf) return this.rex & REX_W ? 8 : operandBytes;
    if (opcode >= 0xa0 && opcode <= 0xa3) return (isWide ? 8 : 4) / (this.hasShortAddresses ? 2 : 1);
    if (opcode === 0x9a || opcode === 0xea) return operandBytes + 2;
    // Of this group only `test` has one.
    return opcode >= 0xf6 && this.operation < 2 ? (opcode === 0xf6 ? 1 : operandBytes) : 0;
  }
}
