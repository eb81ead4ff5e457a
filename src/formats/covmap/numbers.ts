import { FormatError } from "../../base/cursor.js";

/** Reads the unsigned LEB128 numbers that coverage mappings are made of. */
export class NumberReader {
  bytes: Uint8Array = new Uint8Array(0);
  at = 0;
  end = 0;

  open(bytes: Uint8Array, start: number, end: number): void {
    this.bytes = bytes;
    this.at = start;
    this.end = end;
  }

  /** The low 32 bits, as a signed number. */
  next(): number {
    if (this.at >= this.end) throw damagedMapping("it stops in the middle");
    const byte = this.bytes[this.at++];
    return byte < 0x80 ? byte : this.rest(byte & 0x7f);
  }

  /** A number of items, each of which takes at least `itemBytes`. */
  count(itemBytes: number): number {
    const count = this.next();
    if (count < 0 || count > (this.end - this.at) / itemBytes)
      throw damagedMapping(`it declares ${count >>> 0} items and has no room for them`);
    return count;
  }

  private rest(low: number): number {
    let value = low;
    for (let shift = 7; shift < 35 && this.at < this.end; shift += 7) {
      const byte = this.bytes[this.at++];
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    throw damagedMapping("a number is too long");
  }
}

export function damagedMapping(cause: string): FormatError {
  return new FormatError("damaged", `its coverage mapping is malformed: ${cause}`);
}
