/** How a compiler packs facts into the discriminators of its line table. */
export interface DiscriminatorScheme {
  /** What tells apart the blocks of one line, as the compiler looks it up. */
  baseOf(discriminator: number): number;
  /** How many passes of the source one pass of unrolled or vectorised code makes. */
  copiesOf(discriminator: number): number;
}

/** GCC's, and Clang's with `-enable-fs-discriminator`. */
export const WHOLE_DISCRIMINATORS: DiscriminatorScheme = {
  baseOf: (discriminator) => discriminator,
  copiesOf: () => 1,
};

const HAS_BASE_BESIDE_PROBE = 1 << 28;

/**
 * Clang's has fields of 1, 7 or 14 bits, from the bottom: the base, then the number of copies. On a call with a pseudo
 * probe, the lowest three bits are set and the probe's number follows.
 */
export const PACKED_DISCRIMINATORS: DiscriminatorScheme = {
  baseOf(discriminator) {
    if ((discriminator & 7) !== 7) return firstFieldOf(discriminator);
    return discriminator & HAS_BASE_BESIDE_PROBE ? (discriminator >>> 16) & 7 : probeIndexOf(discriminator);
  },
  copiesOf: (discriminator) =>
    firstFieldOf(discriminator >>> (discriminator & 1 ? 1 : discriminator & 0x40 ? 14 : 7)) || 1,
};

export function probeIndexOf(discriminator: number): number {
  return (discriminator >>> 3) & (discriminator & HAS_BASE_BESIDE_PROBE ? 0x1fff : 0xffff);
}

function firstFieldOf(fields: number): number {
  if (fields & 1) return 0;
  return ((fields >>> 1) & 0x1f) | (fields & 0x40 ? (fields >>> 2) & 0xfe0 : 0);
}
