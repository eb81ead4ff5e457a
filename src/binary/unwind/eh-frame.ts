// eh_frame := (cie | fde)*
// cie      := length 0 version augmentation code_factor data_factor return_register data_length data instructions
// fde      := length distance_to_cie start size data_length data instructions

import { Cursor } from "../../base/cursor.js";
import { ENCODING, readPointer } from "./pointers.js";

/** What the descriptions of many functions share. */
export interface Cie {
  offset: number;
  /** It is false if its descriptions can be copied, but not made anew. */
  isOrdinary: boolean;
  dataFactor: number;
  hasData: boolean;
  addressEncoding: number;
  exceptionsEncoding: number;
  instructions: Buffer;
}

/** How to unwind one stretch of code. */
export interface Fde {
  offset: number;
  cie: Cie;
  start: number;
  end: number;
  /** The address of its exception table, or 0. */
  exceptions: number;
  instructions: Buffer;
}

export interface EhFrame {
  /** Without the mark that ends them. */
  bytes: Buffer;
  fdes: Fde[];
  /** Every pointer, in order. They must be stored anew in a copy at another address. */
  pointers: { offset: number; encoding: number; value: number }[];
}

/** Throws a FormatError if any part is not understood. */
export function readEhFrame(bytes: Buffer, address: number): EhFrame {
  const cursor = Cursor.over(bytes);
  const frame: EhFrame = { bytes: bytes.subarray(0, 0), fdes: [], pointers: [] };
  const cies = new Map<number, Cie>();
  const pointer = (encoding: number): number => {
    const offset = cursor.position;
    const value = readPointer(cursor, encoding, address);
    frame.pointers.push({ offset, encoding, value });
    return value;
  };
  for (let offset = 0, end = 0; offset + 4 <= bytes.length; offset = end) {
    cursor.select(offset, bytes.length);
    const length = cursor.counted(cursor.u32());
    end = cursor.position + length;
    if (length === 0) continue;
    cursor.select(cursor.position, end);
    frame.bytes = bytes.subarray(0, end);
    const distance = cursor.u32();
    if (distance === 0) {
      cies.set(offset, readCie(cursor, offset, pointer));
      continue;
    }
    const cie = cies.get(offset + 4 - distance);
    if (!cie) throw cursor.damaged("a function's unwind information has no common part");
    const start = pointer(cie.addressEncoding);
    const size = readPointer(cursor, cie.addressEncoding & 0x0f, 0);
    const dataBytes = cie.hasData ? cursor.counted(cursor.uleb()) : 0;
    const instructions = bytes.subarray(cursor.position + dataBytes, end);
    const exceptions =
      cie.exceptionsEncoding === ENCODING.omitted || dataBytes === 0 ? 0 : pointer(cie.exceptionsEncoding);
    if (start !== 0 && size > 0) frame.fdes.push({ offset, cie, start, end: start + size, exceptions, instructions });
  }
  return frame;
}

function readCie(cursor: Cursor, offset: number, pointer: (encoding: number) => number): Cie {
  const version = cursor.u8();
  const augmentation = cursor.text();
  if ((version !== 1 && version !== 3) || !/^(z[PLRS]*)?$/.test(augmentation))
    throw cursor.damaged(`unwind information of version ${version} with '${augmentation}' is not known`);
  const [codeFactor, dataFactor] = [cursor.uleb(), cursor.sleb()];
  cursor.uleb();
  const hasData = augmentation !== "";
  const dataBytes = hasData ? cursor.counted(cursor.uleb()) : 0;
  const cie: Cie = {
    offset,
    isOrdinary: codeFactor === 1 && !augmentation.includes("S"),
    dataFactor,
    hasData,
    addressEncoding: 0,
    exceptionsEncoding: ENCODING.omitted,
    instructions: cursor.bytes.subarray(cursor.position + dataBytes, cursor.end),
  };
  for (const letter of augmentation) {
    if (letter === "P") pointer(cursor.u8());
    else if (letter === "L") cie.exceptionsEncoding = cursor.u8();
    else if (letter === "R") cie.addressEncoding = cursor.u8();
  }
  return cie;
}
