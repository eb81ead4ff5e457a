const LOW_LANE = 2 ** 32;

/** A 52-bit hash, so that it is exact in a double. It tells shapes and names apart; it is not cryptographic. */
export class Hash52 {
  private low = 0;
  private high = 0;

  start(seed: number): this {
    this.low = (seed % LOW_LANE) ^ 0x2545f491;
    this.high = (seed / LOW_LANE) ^ 0x1b873593;
    return this;
  }

  add(word: number): this {
    const low = Math.imul(this.low ^ word, 0x9e3779b1);
    const high = Math.imul(this.high + word, 0x85ebca6b);
    this.low = low ^ (high >>> 15);
    this.high = high ^ (this.low >>> 13);
    return this;
  }

  addText(text: string): this {
    for (let index = 0; index < text.length; index++) this.add(text.charCodeAt(index));
    return this;
  }

  value(): number {
    return (this.high >>> 12) * LOW_LANE + (this.low >>> 0);
  }
}
