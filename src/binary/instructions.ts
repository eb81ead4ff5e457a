import type { Libraries } from "../base/libraries.js";
import { once } from "../base/maps.js";
import { X86Instruction } from "./x86.js";

/** What an instruction does to the flow of control. */
export const FLOW = { next: 0, branch: 1, jump: 2, indirectJump: 3, call: 4, indirectCall: 5, return: 6 } as const;
export type Flow = (typeof FLOW)[keyof typeof FLOW];

/** What is needed of a processor's machine code to follow a program's flow. */
export interface InstructionSet {
  /** Visits each instruction of `code` in turn. Bytes that are no instruction are passed over. */
  scan(code: Buffer, visit: (offset: number, length: number, flow: Flow) => void): void;
  /** How far a direct branch, jump or call leads from its own start. */
  distanceOf(instruction: Buffer): number;
  textOf(instruction: Buffer, address: number): string;
}

/** Undefined for a processor that is not known here. */
export function instructionSetOf(architecture: string, libraries: Libraries): InstructionSet | undefined {
  if (architecture === "arm64") return ARM64;
  if (architecture === "x86_64" || architecture === "i386") return x86(architecture === "i386" ? 32 : 64, libraries);
  return undefined;
}

export function x86FlowOf({ map, opcode, isVector, operation }: X86Instruction): Flow {
  if (map !== 0 || isVector) return map === 1 && !isVector && opcode >> 4 === 8 ? FLOW.branch : FLOW.next;
  if (opcode >> 4 === 7 || (opcode >= 0xe0 && opcode <= 0xe3)) return FLOW.branch;
  if (opcode === 0xe8) return FLOW.call;
  if (opcode === 0xe9 || opcode === 0xeb) return FLOW.jump;
  if (opcode === 0xff)
    return operation >> 1 === 1 ? FLOW.indirectCall : operation >> 1 === 2 ? FLOW.indirectJump : FLOW.next;
  return (opcode & 0xf6) === 0xc2 || opcode === 0xcf ? FLOW.return : FLOW.next;
}

function x86(bits: number, libraries: Libraries): InstructionSet {
  const instruction = new X86Instruction(bits === 64);
  const formatter = once(() => {
    const { Formatter, FormatterSyntax } = libraries.x86();
    return Object.assign(new Formatter(FormatterSyntax.Gas), {
      gasShowMnemonicSizeSuffix: true,
      spaceAfterOperandSeparator: true,
      ripRelativeAddresses: true,
      uppercaseHex: false,
      branchLeadingZeros: false,
    });
  });
  return {
    scan(code, visit) {
      for (let offset = 0; offset < code.length; ) {
        const isValid = instruction.decode(code, offset);
        if (isValid) visit(offset, instruction.length, x86FlowOf(instruction));
        offset += isValid ? instruction.length : 1;
      }
    },
    distanceOf(bytes) {
      instruction.decode(bytes, 0);
      return bytes.length + bytes.readIntLE(bytes.length - instruction.immediateBytes, instruction.immediateBytes);
    },
    textOf(bytes, address) {
      const { Decoder, DecoderOptions } = libraries.x86();
      const decoder = new Decoder(bits, bytes, DecoderOptions.None);
      decoder.ip = BigInt.asUintN(64, BigInt(address));
      const decoded = decoder.decode();
      const text = formatter().format(decoded);
      decoded.free();
      decoder.free();
      return text.replace(" ", "\t");
    },
  };
}

/** Each has the bits that tell it apart, and the width and place of its distance, which counts words. */
const ARM64_TRANSFERS: [mask: number, bits: number, flow: Flow, width: number, shift: number][] = [
  [0xfc000000, 0x14000000, FLOW.jump, 26, 0], // b
  [0xfc000000, 0x94000000, FLOW.call, 26, 0], // bl
  [0xff000000, 0x54000000, FLOW.branch, 19, 5], // b.cond
  [0x7e000000, 0x34000000, FLOW.branch, 19, 5], // cbz, cbnz
  [0x7e000000, 0x36000000, FLOW.branch, 14, 5], // tbz, tbnz
  [0xfee00000, 0xd6000000, FLOW.indirectJump, 0, 0], // br, also authenticated
  [0xfee00000, 0xd6200000, FLOW.indirectCall, 0, 0], // blr
  [0xfee00000, 0xd6400000, FLOW.return, 0, 0], // ret
];

function arm64TransferOf(word: number): (typeof ARM64_TRANSFERS)[number] | undefined {
  return (word & 0x1c000000) === 0x14000000
    ? ARM64_TRANSFERS.find(([mask, bits]) => (word & mask) >>> 0 === bits)
    : undefined;
}

const ARM64: InstructionSet = {
  scan(code, visit) {
    for (let offset = 0; offset + 4 <= code.length; offset += 4)
      visit(offset, 4, arm64TransferOf(code.readInt32LE(offset))?.[2] ?? FLOW.next);
  },
  distanceOf(bytes) {
    const word = bytes.readInt32LE(0);
    const [, , , width = 0, shift = 0] = arm64TransferOf(word) ?? [];
    return 4 * ((word << (32 - width - shift)) >> (32 - width));
  },
  textOf: (bytes) => `.inst\t0x${bytes.readUInt32LE(0).toString(16).padStart(8, "0")}`,
};
