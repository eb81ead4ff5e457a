import type { Cursor } from "../../base/cursor.js";

/** The `DW_FORM` codes. */
export const FORM = {
  addr: 0x01,
  block2: 0x03,
  block4: 0x04,
  data2: 0x05,
  data4: 0x06,
  data8: 0x07,
  string: 0x08,
  block: 0x09,
  block1: 0x0a,
  data1: 0x0b,
  flag: 0x0c,
  sdata: 0x0d,
  strp: 0x0e,
  udata: 0x0f,
  refAddr: 0x10,
  ref1: 0x11,
  ref2: 0x12,
  ref4: 0x13,
  ref8: 0x14,
  refUdata: 0x15,
  indirect: 0x16,
  secOffset: 0x17,
  exprloc: 0x18,
  flagPresent: 0x19,
  strx: 0x1a,
  addrx: 0x1b,
  refSup4: 0x1c,
  strpSup: 0x1d,
  data16: 0x1e,
  lineStrp: 0x1f,
  refSig8: 0x20,
  implicitConst: 0x21,
  loclistx: 0x22,
  rnglistx: 0x23,
  refSup8: 0x24,
  strx1: 0x25,
  strx2: 0x26,
  strx3: 0x27,
  strx4: 0x28,
  addrx1: 0x29,
  addrx2: 0x2a,
  addrx3: 0x2b,
  addrx4: 0x2c,
  gnuAddrIndex: 0x1f01,
  gnuStrIndex: 0x1f02,
  gnuRefAlt: 0x1f20,
  gnuStrpAlt: 0x1f21,
  llvmAddrxOffset: 0x2001,
} as const;

/** What the size of a value depends on. */
export interface Encoding {
  version: number;
  addressBytes: number;
  offsetBytes: number;
}

/** The size of a form's values, or -1 if they differ. */
export function sizeOfForm(form: number, encoding: Encoding): number {
  switch (form) {
    case FORM.flagPresent:
    case FORM.implicitConst:
      return 0;
    case FORM.data1:
    case FORM.flag:
    case FORM.ref1:
    case FORM.strx1:
    case FORM.addrx1:
      return 1;
    case FORM.data2:
    case FORM.ref2:
    case FORM.strx2:
    case FORM.addrx2:
      return 2;
    case FORM.strx3:
    case FORM.addrx3:
      return 3;
    case FORM.data4:
    case FORM.ref4:
    case FORM.refSup4:
    case FORM.strx4:
    case FORM.addrx4:
      return 4;
    case FORM.data8:
    case FORM.ref8:
    case FORM.refSig8:
    case FORM.refSup8:
      return 8;
    case FORM.data16:
      return 16;
    case FORM.addr:
      return encoding.addressBytes;
    case FORM.refAddr:
      return encoding.version === 2 ? encoding.addressBytes : encoding.offsetBytes;
    case FORM.strp:
    case FORM.secOffset:
    case FORM.strpSup:
    case FORM.lineStrp:
    case FORM.gnuRefAlt:
    case FORM.gnuStrpAlt:
      return encoding.offsetBytes;
    default:
      return -1;
  }
}

export function readSized(cursor: Cursor, size: number): number {
  switch (size) {
    case 1:
      return cursor.u8();
    case 2:
      return cursor.u16();
    case 3:
      return cursor.littleEndian ? cursor.u16() + (cursor.u8() << 16) : (cursor.u16() << 8) + cursor.u8();
    case 4:
      return cursor.u32();
    case 8:
      return cursor.i64();
    default:
      return cursor.take(size);
  }
}

/** For a form whose values differ in size. The value of a string or a block is where its bytes start. */
export function readUnsized(cursor: Cursor, form: number): number {
  switch (form) {
    case FORM.udata:
    case FORM.refUdata:
    case FORM.strx:
    case FORM.addrx:
    case FORM.loclistx:
    case FORM.rnglistx:
    case FORM.gnuAddrIndex:
    case FORM.gnuStrIndex:
      return cursor.uleb();
    case FORM.sdata:
      return cursor.sleb();
    case FORM.string:
      return cursor.skipText();
    case FORM.block:
    case FORM.exprloc:
      return cursor.take(cursor.uleb());
    case FORM.block1:
      return cursor.take(cursor.u8());
    case FORM.block2:
      return cursor.take(cursor.u16());
    case FORM.block4:
      return cursor.take(cursor.u32());
    case FORM.llvmAddrxOffset: {
      const start = cursor.position;
      cursor.uleb();
      cursor.u32();
      return start;
    }
    default:
      throw cursor.damaged(`its debug information has the unknown form 0x${form.toString(16)}`);
  }
}

export function isAddressForm(form: number): boolean {
  return (
    form === FORM.addr ||
    form === FORM.addrx ||
    (form >= FORM.addrx1 && form <= FORM.addrx4) ||
    form === FORM.gnuAddrIndex ||
    form === FORM.llvmAddrxOffset
  );
}

/** The length that starts a unit or a table, which also says whether its offsets have 4 bytes or 8. */
export function readExtent(cursor: Cursor): { end: number; offsetBytes: number } {
  const short = cursor.u32();
  const isLong = short === 0xffffffff;
  const length = cursor.counted(isLong ? cursor.i64() : short);
  return { end: cursor.position + length, offsetBytes: isLong ? 8 : 4 };
}
