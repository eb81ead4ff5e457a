// Unwind instructions say how the frame changes from one address to the next, so they hold only for one order of the
// blocks. Here they are run to get the whole state at each address, and new ones are made from any two states.

import type { BinaryWriter } from "../../base/binary-writer.js";
import { Cursor } from "../../base/cursor.js";
import type { Fde } from "./eh-frame.js";

const CFA = {
  advance: 0x40,
  offset: 0x80,
  restore: 0xc0,
  nop: 0x00,
  advance1: 0x02,
  advance2: 0x03,
  advance4: 0x04,
  restoreExtended: 0x06,
  remember: 0x0a,
  recall: 0x0b,
  define: 0x0c,
  defineRegister: 0x0d,
  defineOffset: 0x0e,
  defineExpression: 0x0f,
  defineSigned: 0x12,
  defineOffsetSigned: 0x13,
  argumentBytes: 0x2e,
} as const;

/** What follows the register in each instruction that gives a register's rule: a (n)umber or a (b)lock. */
const RULE_OPERANDS: Record<number, string> = {
  5: "n",
  7: "",
  8: "",
  9: "n",
  16: "b",
  17: "n",
  20: "n",
  21: "n",
  22: "b",
  47: "n",
};

export interface FrameState {
  /** The frame's address is this register plus this offset, unless an expression gives it. */
  register: number;
  offset: number;
  /** These are kept as the bytes of their instructions, in Latin-1. */
  expression: string | undefined;
  rules: ReadonlyMap<number, string>;
  /** What was pushed for a call, and must be popped on the way to a landing pad. */
  argumentBytes: number;
}

/** Each state holds from its address to the next. */
export interface FrameStates {
  initial: FrameState;
  addresses: number[];
  states: FrameState[];
}

/** Throws a FormatError for an instruction that is not known. */
export function frameStatesOf({ cie, start, instructions }: Fde): FrameStates {
  const empty: FrameState = { register: 0, offset: 0, expression: undefined, rules: new Map(), argumentBytes: 0 };
  const [initial] = run(cie.instructions, empty, 0, cie.dataFactor).states.slice(-1);
  return run(instructions, initial, start, cie.dataFactor);
}

function run(instructions: Buffer, initial: FrameState, start: number, dataFactor: number): FrameStates {
  const cursor = Cursor.over(instructions);
  const table: FrameStates = { initial, addresses: [], states: [] };
  const remembered: FrameState[] = [];
  let [address, state] = [start, initial];
  const advance = (distance: number): void => {
    table.addresses.push(address);
    table.states.push(state);
    address += distance;
  };
  const change = (changes: Partial<FrameState>): void => {
    state = { ...state, ...changes };
    if (state.offset < 0) throw cursor.damaged("a frame lies below its register");
  };
  const setRule = (register: number, rule: string | undefined): void => {
    const rules = new Map(state.rules);
    if (rule === undefined) rules.delete(register);
    else rules.set(register, rule);
    change({ rules });
  };
  while (cursor.remaining > 0) {
    const first = cursor.position;
    const whole = (operands: string): string => {
      const number = operands === "" ? 0 : cursor.uleb();
      if (operands === "b") cursor.take(number);
      return instructions.toString("latin1", first, cursor.position);
    };
    const byte = cursor.u8();
    const [operation, small] = [byte & 0xc0 || byte, byte & 0x3f];
    if (operation === CFA.advance) advance(small);
    else if (operation === CFA.advance1) advance(cursor.u8());
    else if (operation === CFA.advance2) advance(cursor.u16());
    else if (operation === CFA.advance4) advance(cursor.u32());
    else if (operation === CFA.offset) setRule(small, whole("n"));
    else if (operation in RULE_OPERANDS) setRule(cursor.uleb(), whole(RULE_OPERANDS[operation]));
    else if (operation === CFA.restore || operation === CFA.restoreExtended) {
      const register = operation === CFA.restore ? small : cursor.uleb();
      setRule(register, initial.rules.get(register));
    } else if (operation === CFA.remember) remembered.push(state);
    else if (operation === CFA.recall && remembered.length > 0)
      change({ ...remembered.pop(), argumentBytes: state.argumentBytes });
    else if (operation === CFA.define)
      change({ register: cursor.uleb(), offset: cursor.uleb(), expression: undefined });
    else if (operation === CFA.defineSigned)
      change({ register: cursor.uleb(), offset: cursor.sleb() * dataFactor, expression: undefined });
    else if (operation === CFA.defineRegister) change({ register: cursor.uleb(), expression: undefined });
    else if (operation === CFA.defineOffset) change({ offset: cursor.uleb() });
    else if (operation === CFA.defineOffsetSigned) change({ offset: cursor.sleb() * dataFactor });
    else if (operation === CFA.defineExpression) change({ expression: whole("b") });
    else if (operation === CFA.argumentBytes) change({ argumentBytes: cursor.uleb() });
    else if (operation !== CFA.nop) throw cursor.damaged(`the unwind instruction ${byte} is not known`);
  }
  advance(0);
  return table;
}

/** Writes what turns one state into another, `distance` bytes of code later. Returns false if they are the same. */
export function writeChange(out: BinaryWriter, distance: number, from: FrameState, to: FrameState): boolean {
  if (from === to) return false;
  const start = out.length;
  if (distance >= 0x10000) out.u8(CFA.advance4).u32(distance);
  else if (distance >= 0x100) out.u8(CFA.advance2).u16(distance);
  else if (distance >= 0x40) out.u8(CFA.advance1).u8(distance);
  else if (distance > 0) out.u8(CFA.advance | distance);
  const advanced = out.length;
  if (to.expression !== undefined) {
    if (to.expression !== from.expression) out.bytes(Buffer.from(to.expression, "latin1"));
  } else if (from.expression !== undefined || from.register !== to.register)
    out.u8(CFA.define).uleb(to.register).uleb(to.offset);
  else if (from.offset !== to.offset) out.u8(CFA.defineOffset).uleb(to.offset);
  for (const [register, rule] of to.rules)
    if (from.rules.get(register) !== rule) out.bytes(Buffer.from(rule, "latin1"));
  for (const register of from.rules.keys()) {
    if (to.rules.has(register)) continue;
    if (register < 0x40) out.u8(CFA.restore | register);
    else out.u8(CFA.restoreExtended).uleb(register);
  }
  if (from.argumentBytes !== to.argumentBytes) out.u8(CFA.argumentBytes).uleb(to.argumentBytes);
  if (out.length === advanced) out.length = start;
  return out.length > start;
}
