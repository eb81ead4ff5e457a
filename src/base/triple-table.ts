import { grown } from "./grown.js";

const FIRST_SLOTS = 1 << 8;

/** Numbers each distinct three integers in the order of their arrival, and keeps a count for each. */
export class TripleTable {
  length = 0;
  counts: Float64Array = new Float64Array(FIRST_SLOTS);
  private keys: Int32Array = new Int32Array(3 * FIRST_SLOTS);
  /** An entry's number plus one, or 0 in a free slot. */
  private slots = new Int32Array(FIRST_SLOTS);

  first(entry: number): number {
    return this.keys[3 * entry];
  }

  second(entry: number): number {
    return this.keys[3 * entry + 1];
  }

  third(entry: number): number {
    return this.keys[3 * entry + 2];
  }

  add(first: number, second: number, third: number, count: number): void {
    const entry = this.entryOf(first, second, third);
    this.counts[entry] += count;
  }

  entryOf(first: number, second: number, third: number): number {
    const { keys, slots } = this;
    const mask = slots.length - 1;
    let slot = hashOf(first, second, third) & mask;
    for (let entry = slots[slot] - 1; entry >= 0; entry = slots[slot] - 1) {
      if (keys[3 * entry + 1] === second && keys[3 * entry] === first && keys[3 * entry + 2] === third) return entry;
      slot = (slot + 1) & mask;
    }
    const entry = this.length++;
    keys[3 * entry] = first;
    keys[3 * entry + 1] = second;
    keys[3 * entry + 2] = third;
    slots[slot] = entry + 1;
    if (2 * this.length > mask) this.grow();
    return entry;
  }

  private grow(): void {
    const slots = new Int32Array(4 * this.slots.length);
    const mask = slots.length - 1;
    for (let entry = 0; entry < this.length; entry++) {
      let slot = hashOf(this.first(entry), this.second(entry), this.third(entry)) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = entry + 1;
    }
    this.slots = slots;
    const room = slots.length / 2;
    if (this.counts.length < room) this.counts = grown(this.counts, room);
    if (this.keys.length < 3 * room) this.keys = grown(this.keys, 3 * room);
  }
}

function hashOf(first: number, second: number, third: number): number {
  const mixed = Math.imul(first, 0x9e3779b1) ^ Math.imul(second, 0x85ebca6b) ^ Math.imul(third, 0x27d4eb2f);
  return mixed ^ (mixed >>> 15);
}
