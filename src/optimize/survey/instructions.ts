import { FLOW, type Flow, x86FlowOf } from "../../binary/instructions.js";
import { X86Instruction } from "../../binary/x86.js";

const LEA = 0x8d;

/** Steps through x86-64 code that is in memory at `origin`. */
export class InstructionReader {
  readonly parts: X86Instruction = new X86Instruction(true);
  /** Of the instruction that was read last, and of the one after it. */
  address = 0;
  next = 0;
  flow: Flow = FLOW.next;

  constructor(
    readonly code: Buffer,
    readonly origin: number,
  ) {}

  /** Returns false if there is no instruction there. */
  read(address: number): boolean {
    const isValid = this.parts.decode(this.code, address - this.origin);
    this.address = address;
    this.next = address + this.parts.length;
    this.flow = x86FlowOf(this.parts);
    return isValid;
  }

  get isDirectTransfer(): boolean {
    return this.flow === FLOW.branch || this.flow === FLOW.jump || this.flow === FLOW.call;
  }

  get immediateField(): number {
    return this.next - this.parts.immediateBytes;
  }

  get displacementField(): number {
    return this.address + this.parts.displacementAt;
  }

  /** Of a direct transfer, or else of an operand that is relative to the instruction. */
  get target(): number {
    return (
      this.next +
      (this.isDirectTransfer
        ? this.valueAt(this.immediateField, this.parts.immediateBytes)
        : this.valueAt(this.displacementField, 4))
    );
  }

  get takesAddress(): boolean {
    return this.is(0, LEA);
  }

  /** The four bits that say when a branch is taken. */
  get condition(): number {
    return this.parts.opcode & 0xf;
  }

  /** `loop`, `jrcxz` and `xbegin` have no other form to be turned into. */
  get isOddBranch(): boolean {
    const { map, opcode, modrm } = this.parts;
    return (this.flow === FLOW.branch && map === 0 && opcode >= 0xe0) || (this.is(0, 0xc7) && modrm === 0xf8);
  }

  /** `pause` and `xchg %eax, %r8d` share the one-byte form's opcode. */
  get isPadding(): boolean {
    const isShort =
      this.is(0, 0x90) &&
      this.parts.rex === 0 &&
      (this.parts.length === 1 || this.code[this.address - this.origin] === 0x66);
    return isShort || (this.is(1, 0x1f) && !this.parts.isRelativeToItself);
  }

  /** `ud2` and `hlt`. */
  get isStop(): boolean {
    return this.is(1, 0x0b) || this.is(0, 0xf4);
  }

  get isBreakpoint(): boolean {
    return this.is(0, 0xcc);
  }

  valueAt(field: number, bytes: number): number {
    const at = field - this.origin;
    return bytes === 8 ? Number(this.code.readBigInt64LE(at)) : this.code.readIntLE(at, bytes);
  }

  private is(map: number, opcode: number): boolean {
    return this.parts.opcode === opcode && this.parts.map === map && !this.parts.isVector;
  }
}
